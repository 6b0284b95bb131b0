"""A URDF's <collision>, <visual> and <inertial> elements."""

import warnings
import xml.etree.ElementTree as ET
from collections.abc import Collection, Mapping
from functools import partial
from types import MappingProxyType

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.text.numbers import number, numbers
from poe_kinematics.formats.text.xml_text import well_formed
from poe_kinematics.model.figures import Colour, Figure, Figures, Folders, Inertial
from poe_kinematics.model.model import LinkPair, Model
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy
from poe_kinematics.types import Array

_SHEET = 1e-6  # metres: the thickness of a plate or a disc that is given none
_TOKEN_MASS = 0.01  # kilograms: what a mere frame is given, so that simulators keep it
_SIZES = {"sphere": ["radius"], "cylinder": ["radius", "length"], "capsule": ["radius", "length"]}


class UrdfBodies:
    joint_gap = 0.005  # makers' meshes leave up to 4 mm for a bearing
    contact_matrix: Array | None = None
    keyframes: Mapping[str, Mapping[str, float]] = MappingProxyType({})

    def __init__(
        self, text: str, packages: Packages, srdf: str | None, robot: ET.Element | None = None
    ) -> None:
        self.description, self.packages, self.srdf = str(text), packages, srdf
        self.robot = well_formed(text)[1] if robot is None else robot

    def __reduce__(self) -> tuple[type["UrdfBodies"], tuple[str, Packages, str | None]]:
        """A pickled element would lose its line."""
        return UrdfBodies, (self.description, self.packages, self.srdf)

    def collisions(self, model: Model, radius: float, package_paths: Folders) -> Figures:
        if not self._elements("collision"):
            return [(link, _no_collisions) for link in model.tree.links]
        packages = self.packages.with_paths(package_paths)
        if not (shapes := self._shapes("collision")):
            warnings.warn(
                "every <collision> of the URDF is empty, so nothing can touch the arm", stacklevel=1
            )
        return [(link, partial(_figure, element, shape, packages)) for link, element, shape in shapes]

    def neighbours(self, model: Model, radius: float, solid: set[str]) -> set[LinkPair]:
        """Between two of them lie no other shape, and one moving joint at most."""
        pairs = set()
        for link in solid:
            moving = 0
            for joint in model.tree.ancestry(link):
                moving += joint.kind != "fixed"
                if moving > 1:
                    break
                if joint.parent in solid:
                    pairs.add(frozenset((link, joint.parent)))
                    break
        return pairs

    def has_substance(self, link: str) -> bool:
        masses = [mass.get("value", "") for name, mass in self._elements("inertial/mass") if name == link]
        shapes = [shape for name, shape in self._elements("*/geometry/*") if name == link]
        return not all(map(_has_no_size, shapes)) or any(
            number(mass, "a mass") > _TOKEN_MASS for mass in masses
        )

    def visuals(self, package_paths: Folders) -> Figures:
        packages = self.packages.with_paths(package_paths)

        def painted(visual: ET.Element, shape: ET.Element) -> Figure:
            return _figure(visual, shape, packages)._replace(colour=_material_colour(visual, self.robot))

        return [(link, partial(painted, visual, shape)) for link, visual, shape in self._shapes("visual")]

    def inertials(self, links: Collection[str]) -> dict[str, Inertial]:
        return {
            name: _inertial(element, f"link {name!r}: inertial")
            for name, element in self._elements("inertial[1]")
            if name in links
        }

    def _elements(self, path: str) -> list[tuple[str, ET.Element]]:
        links = self.robot.findall("link")
        return [(link.attrib["name"], element) for link in links for element in link.findall(path)]

    def _shapes(self, tag: str) -> list[tuple[str, ET.Element, ET.Element]]:
        """Each with its link and its element. Exporters give a mere frame a box of size zero."""
        found = []
        for link, element in self._elements(tag):
            if len(shapes := element.findall("geometry/*")) != 1:
                warnings.warn(f"link {link!r}: a <{tag}> has {len(shapes)} shapes, not one", stacklevel=1)
            found += [(link, element, shape) for shape in shapes if not _has_no_size(shape)]
        return found


def _has_no_size(shape: ET.Element) -> bool:
    sizes = [word for key in ("size", "radius", "length", "scale") for word in shape.get(key, "").split()]
    try:
        return bool(sizes) and not any(number(size, "a size") for size in sizes)
    except ModelError:
        return False


def _figure(element: ET.Element, shape: ET.Element, packages: Packages) -> Figure:
    pose, kind, given = origin_of(element, element.tag), shape.tag, shape.attrib
    if kind == "mesh":
        scale = numbers(given.get("scale", "1 1 1").split(), 3, "mesh scale")
        return Figure(kind, scale, pose, packages.file(given.get("filename", "").strip()))
    if kind == "box":
        size = numbers(given.get("size", "").split(), 3, "box size")
    elif kind in _SIZES:
        size = np.array([number(given.get(key), f"{kind} {key}") for key in _SIZES[kind]])
    else:
        raise ModelError(f"<{kind}> is not a box, sphere, cylinder, capsule or mesh")
    return Figure(kind, np.where(size == 0, _SHEET, size), pose)


def origin_of(element: ET.Element, what: str) -> Array:
    """The pose that the element's <origin> gives."""
    if (origin := element.find("origin")) is None:
        return np.eye(4)
    with at_line(line_number(origin)):
        xyz, rpy = (
            numbers(origin.get(key, "0 0 0").split(), 3, f"{what} origin {key}") for key in ("xyz", "rpy")
        )
        if (quaternion := origin.get("quat_xyzw")) is None:
            return pose_from_rpy(xyz, rpy)
        if "rpy" in origin.attrib:
            raise ModelError(f"{what} the origin has both rpy and quat_xyzw; keep one")
        what = f"{what} origin quat_xyzw"
        return pose_from_quaternion(xyz, numbers(quaternion.split(), 4, what), what)


def _no_collisions() -> Figure:
    raise ModelError("the URDF has no <collision> elements")


def _inertial(inertial: ET.Element, what: str) -> Inertial:
    def read(tag: str, attribute: str) -> float:
        element = inertial.find(tag)
        return number(None if element is None else element.get(attribute), f"{what} {tag} {attribute}")

    inertia = [[read("inertia", "i" + "".join(sorted(row + column))) for column in "xyz"] for row in "xyz"]
    return Inertial(np.array(inertia), origin_of(inertial, what), read("mass", "value"))


def _material_colour(visual: ET.Element, robot: ET.Element) -> Colour | None:
    """A material may be given in full, or by the name of one that is."""
    if (material := visual.find("material")) is None:
        return None
    namesakes = [other for other in robot.iter("material") if other.get("name") == material.get("name")]
    for candidate in (material, *namesakes):
        if (colour := candidate.find("color")) is not None:
            rgba = numbers(colour.get("rgba", "").split(), 4, "material colour")
            red, green, blue = (round(255 * share) for share in rgba[:3].clip(0, 1).tolist())
            return red, green, blue
    return None
