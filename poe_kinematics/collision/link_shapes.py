"""The shapes of an arm's links: a URDF's collision elements, or capsules along the skeleton."""

import xml.etree.ElementTree as ET
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poe_kinematics import lie
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.collision.solids import read_mesh
from poe_kinematics.errors import KinematicsError, ModelError
from poe_kinematics.formats.resources import Folders, find_resource
from poe_kinematics.formats.text.numbers import number, numbers
from poe_kinematics.formats.text.xml_text import parse_xml
from poe_kinematics.formats.urdf import origin_of
from poe_kinematics.model.lines import skeleton_points
from poe_kinematics.model.model import LinkPair, Model, Urdf
from poe_kinematics.types import Array

_HOUSING = 4  # radii: capsules joined by less than this belong to one joint housing, such as a wrist


class LinkGeometry(NamedTuple):
    shapes: dict[str, list[Shape]]  # in each link's own frame; bare links are left out
    missing: dict[str, str]  # link → why
    neighbours: set[LinkPair]


class MeshFile(NamedTuple):
    path: Path
    scale: Array
    pose: Array


def urdf_geometry(urdf: Urdf, package_paths: Folders) -> LinkGeometry:
    robot = parse_xml(urdf.text)
    find = partial(find_resource, folder=urdf.folder, package_paths=package_paths)
    shapes: dict[str, list[Shape]] = {}
    missing: dict[str, str] = {}
    has_none = robot.find("link/collision") is None
    for link in robot.findall("link"):
        name = link.attrib["name"]
        if has_none:
            missing[name] = "the URDF has no <collision> elements"
        for collision in link.findall("collision"):
            try:
                found = geometry_of(collision, find)
                shape = read_mesh(*found) if isinstance(found, MeshFile) else found
                shapes.setdefault(name, []).append(shape)
            except KinematicsError as error:
                missing.setdefault(name, str(error))
    return LinkGeometry(shapes, missing, _neighbours(robot, {*shapes, *missing}))


def _neighbours(robot: ET.Element, solid: set[str]) -> set[LinkPair]:
    """Links that a joint connects, directly or through links that have no shape."""
    parents = {
        joint.findall("child")[0].attrib["link"]: joint.findall("parent")[0].attrib["link"]
        for joint in robot.findall("joint")
    }
    pairs = set()
    for link in solid:
        parent = parents.get(link)
        while parent is not None and parent not in solid:
            parent = parents.get(parent)
        if parent is not None:
            pairs.add(frozenset((link, parent)))
    return pairs


def geometry_of(element: ET.Element, find: Callable[[str], Path]) -> Shape | MeshFile:
    """What a <collision> or a <visual> holds. `find` turns a mesh's address into its file."""
    pose, elements = origin_of(element, element.tag), element.findall("geometry/*")
    if len(elements) != 1:
        raise ModelError(f"a <{element.tag}> needs one shape in its <geometry>, but has {len(elements)}")
    kind, given = elements[0].tag, elements[0].attrib
    if kind == "mesh":
        scale = numbers(given.get("scale", "1 1 1").split(), 3, "mesh scale")
        return MeshFile(find(given.get("filename", "")), scale, pose)
    if kind == "box":
        return Shape.box(numbers(given.get("size", "").split(), 3, "box size"), pose)
    if kind == "sphere":
        return Shape.sphere(number(given.get("radius"), "sphere radius"), pose)
    if kind in ("cylinder", "capsule"):
        radius, length = (number(given.get(key), f"{kind} {key}") for key in ("radius", "length"))
        return (Shape.cylinder if kind == "cylinder" else Shape.capsule)(radius, length, pose)
    raise ModelError(f"<{kind}> is not a box, sphere, cylinder, capsule or mesh")


def capsule_geometry(model: Model, radius: float) -> LinkGeometry:
    """Each moving link reaches from its own axis to the next, and the last one to the tip."""
    moved_by = {len(link.axes): name for name, link in model.links.items()}
    names = [moved_by[count] for count in range(1, len(model.tip.axes) + 1)]
    points = skeleton_points(model.tip)
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    shapes = {
        name: [_capsule(start, end, radius).moved(lie.inverse(model.links[name].home))]
        for name, (start, end), length in zip(names, pairwise(points), lengths, strict=True)
        if length > 1e-9
    }
    shapes = shapes or {model.tip_frame: [Shape.sphere(radius)]}  # every axis passes through the tip
    neighbours = {
        frozenset((names[i], names[j]))
        for i, j in combinations(range(len(names)), 2)
        if lengths[i + 1 : j].sum() < _HOUSING * radius
    }
    return LinkGeometry(shapes, {}, neighbours)


def _capsule(start: Array, end: Array, radius: float) -> Shape:
    length = float(np.linalg.norm(end - start))
    z = (end - start) / length
    x = np.cross(z, np.eye(3)[np.abs(z).argmin()])
    x /= np.linalg.norm(x)
    pose = np.eye(4)
    pose[:3] = np.column_stack([x, np.cross(z, x), z, (start + end) / 2])
    return Shape.capsule(radius, length, pose)
