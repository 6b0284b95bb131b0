"""A URDF's <collision>, <visual> and <inertial> elements."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number
from poe_kinematics.formats.resources import find_resource
from poe_kinematics.formats.text.numbers import number, numbers
from poe_kinematics.formats.text.xml_text import parse_xml
from poe_kinematics.model.figures import Colour, Figure, Figures, Folders, Inertial
from poe_kinematics.model.model import LinkPair, Model
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy
from poe_kinematics.types import Array

_SIZES = {"sphere": ["radius"], "cylinder": ["radius", "length"], "capsule": ["radius", "length"]}


class UrdfBodies:
    def __init__(self, text: str, folder: Path | None, robot: ET.Element | None = None) -> None:
        """Relative paths count from the folder."""
        self._text, self._folder = text, folder
        self._robot = parse_xml(text) if robot is None else robot

    def __reduce__(self) -> tuple[type["UrdfBodies"], tuple[str, Path | None]]:
        return UrdfBodies, (self._text, self._folder)  # a pickled element would lose its line

    def collisions(self, model: Model, radius: float, package_paths: Folders) -> Figures:
        found = [
            (link, partial(self._figure, element, package_paths, "package_paths"))
            for link, element in self._elements("collision")
        ]
        return found or [(link, _no_collisions) for link in model.tree.links]

    def neighbours(self, model: Model, radius: float, solid: set[str]) -> set[LinkPair]:
        """Links that a joint connects, directly or through links that have no shape."""
        pairs = set()
        for link in solid:
            if above := [joint.parent for joint in model.tree.ancestry(link) if joint.parent in solid]:
                pairs.add(frozenset((link, above[0])))
        return pairs

    def visuals(self, package_paths: Folders) -> Figures:
        def painted(visual: ET.Element) -> Figure:
            figure = self._figure(visual, package_paths, "--package-path")
            return figure._replace(colour=_material_colour(visual, self._robot))

        return [(link, partial(painted, visual)) for link, visual in self._elements("visual")]

    def inertials(self, links: Collection[str]) -> dict[str, Inertial]:
        return {
            name: _inertial(element, f"link {name!r}: inertial")
            for name, element in self._elements("inertial[1]")
            if name in links
        }

    def _elements(self, path: str) -> list[tuple[str, ET.Element]]:
        links = self._robot.findall("link")
        return [(link.attrib["name"], element) for link in links for element in link.findall(path)]

    def _figure(self, element: ET.Element, package_paths: Folders, option: str) -> Figure:
        pose, elements = origin_of(element, element.tag), element.findall("geometry/*")
        if len(elements) != 1:
            raise ModelError(f"a <{element.tag}> needs one shape in its <geometry>, but has {len(elements)}")
        kind, given = elements[0].tag, elements[0].attrib
        if kind == "mesh":
            scale = numbers(given.get("scale", "1 1 1").split(), 3, "mesh scale")
            file = find_resource(given.get("filename", ""), self._folder, package_paths, option)
            return Figure(kind, scale, pose, file)
        if kind == "box":
            return Figure(kind, numbers(given.get("size", "").split(), 3, "box size"), pose)
        if kind not in _SIZES:
            raise ModelError(f"<{kind}> is not a box, sphere, cylinder, capsule or mesh")
        return Figure(kind, np.array([number(given.get(key), f"{kind} {key}") for key in _SIZES[kind]]), pose)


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
