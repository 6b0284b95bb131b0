"""A URDF's <visual> elements, as coloured meshes."""

import xml.etree.ElementTree as ET
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import trimesh

from poe_kinematics.collision.link_shapes import MeshFile, geometry_of
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.errors import KinematicsError, ModelError
from poe_kinematics.formats.resources import Folders, find_resource
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.formats.text.xml_text import parse_xml
from poe_kinematics.model.model import Model

Colour = tuple[int, int, int]

_UNPAINTED: Colour = (190, 195, 205)


class Part(NamedTuple):
    link: str
    mesh: trimesh.Trimesh  # in the link's frame
    colour: Colour


class Visuals(NamedTuple):
    parts: list[Part]
    missing: dict[str, str]  # link → why
    needs_skeleton: bool

    @property
    def summary(self) -> str:
        instead = ", so the skeleton is drawn" if self.needs_skeleton else ""
        return f"Visuals are missing for {', '.join(self.missing)}{instead}."


def read_visuals(model: Model, package_paths: Folders = ()) -> Visuals:
    if model.urdf is None:
        return Visuals([], {}, needs_skeleton=True)
    robot = parse_xml(model.urdf.text)
    find = partial(
        find_resource, folder=model.urdf.folder, package_paths=package_paths, option="--package-path"
    )
    parts: list[Part] = []
    missing: dict[str, str] = {}
    for link in robot.findall("link"):
        name = link.attrib["name"]
        for visual in link.findall("visual"):
            try:
                found = geometry_of(visual, find)
                meshes = _read_meshes(found) if isinstance(found, MeshFile) else [_primitive(found)]
                paint = _material_colour(visual, robot)
            except KinematicsError as error:
                missing.setdefault(name, str(error))
                continue
            for mesh in meshes:
                colour = _own_colour(mesh) or paint or _UNPAINTED
                parts.append(Part(name, mesh.apply_transform(found.pose), colour))
    moving = {name for name, link in model.links.items() if link.axes}
    is_whole = moving.isdisjoint(missing) and any(part.link in moving for part in parts)
    return Visuals(parts, missing, needs_skeleton=not is_whole)


def _primitive(shape: Shape) -> trimesh.Trimesh:
    if shape.kind == "box":
        return trimesh.creation.box(shape.size)
    if shape.kind == "sphere":
        return trimesh.creation.icosphere(radius=shape.size[0])
    radius, length = shape.size
    if shape.kind == "cylinder":
        return trimesh.creation.cylinder(radius, length, sections=48)
    return trimesh.creation.capsule(length, radius)


def _read_meshes(file: MeshFile) -> list[trimesh.Trimesh]:
    """A file may hold several, each in its own colour."""
    try:
        meshes = [mesh for mesh in trimesh.load_scene(file.path).dump() if isinstance(mesh, trimesh.Trimesh)]
        for mesh in meshes:
            if mesh.units:  # COLLADA names its unit
                mesh.convert_units("meters")
    except Exception as error:  # each format's reader has its own
        raise ModelError(f"cannot read the mesh {file.path}: {' '.join(str(error).split())}") from None
    if not any(len(mesh.faces) for mesh in meshes):
        raise ModelError(f"the mesh {file.path} has no triangles")
    return [mesh.apply_transform(np.diag([*file.scale, 1])) for mesh in meshes if len(mesh.faces)]


def _own_colour(mesh: trimesh.Trimesh) -> Colour | None:
    visual: Any = mesh.visual
    if not visual.defined:
        return None
    red, green, blue = getattr(visual, "material", visual).main_color[:3].tolist()
    return red, green, blue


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
