"""A whole robot that has no URDF of its own, such as an MJCF's → URDF, with its meshes in a folder."""

import hashlib
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np

from poe_kinematics import lie
from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.numbers import spaced
from poe_kinematics.formats.text.xml_text import parse_robot
from poe_kinematics.formats.urdf.robot import ENDS
from poe_kinematics.formats.urdf.tags import check_fits_xml
from poe_kinematics.formats.write_urdf import add_joint, add_limit, document_of
from poe_kinematics.formats.writing import write_file
from poe_kinematics.model.figures import Figure, Figures, Inertial, Mesh
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import rpy_of
from poe_kinematics.types import Array

_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def urdf_of_tree(model: Model, mesh_folder: Path | None) -> str:
    """With meshes but no folder it has no shapes at all, since some of them would pass for all."""
    tree, robot = model.tree, ET.Element("robot", name=model.tip_frame)
    for name in (*tree.links, *tree.joints):
        check_fits_xml(name)
    links = {name: ET.SubElement(robot, "link", name=name) for name in tree.links}
    for name, inertial in model.bodies.inertials(links).items():
        _add_inertial(links[name], inertial)
    shapes = [
        *_shapes("visual", model.bodies.visuals(())),
        *_shapes("collision", model.bodies.collisions(model, 0, ())),
    ]
    if mesh_folder is None and any(figure.mesh for _, _, figure in shapes):
        warnings.warn(
            "the URDF has no shapes: only an output file can have its meshes beside it", stacklevel=1
        )
        shapes = []
    for tag, name, figure in shapes:
        _add_shape(ET.SubElement(links[name], tag), figure, mesh_folder or Path())
    for joint in tree.joints.values():
        element = add_joint(
            robot, joint.name, joint.parent, joint.child, joint.origin[:3, 3], rpy_of(joint.origin)
        )
        element.set("type", joint.kind)
        if joint.moves:
            ET.SubElement(element, "axis", xyz=spaced(joint.axis))
            add_limit(element, (joint.lower, joint.upper), joint.speed, joint.acceleration, joint.jerk)
        if joint.mimic:
            leader, multiplier, offset = joint.mimic
            ET.SubElement(element, "mimic", joint=leader, multiplier=str(multiplier), offset=str(offset))
    ET.SubElement(robot, ENDS, base=model.base_frame, tip=model.tip_frame)
    return document_of(robot)


def srdf_of_tree(model: Model, srdf: str | None) -> str | None:
    """The SRDF's text, with what a URDF cannot say: the keyframes, and the links that never collide."""
    bodies = model.bodies
    if bodies.contact_matrix is None:
        return srdf
    robot = parse_robot(srdf, "an SRDF") if srdf else ET.Element("robot", name=model.tip_frame)
    links = [link for link, _ in bodies.collisions(model, 0, ())][: len(bodies.contact_matrix)]
    checked = {(links[i], links[j]) for i, j in np.argwhere(bodies.contact_matrix)}
    for a, b in combinations(dict.fromkeys(links), 2):
        if (a, b) not in checked:
            ET.SubElement(robot, "disable_collisions", link1=a, link2=b)
    taken = {state.get("name") for state in robot.findall("group_state")}
    for name in (name for name in bodies.keyframes if name not in taken):
        state = ET.SubElement(robot, "group_state", name=name)
        for joint in model.joints:
            ET.SubElement(state, "joint", name=joint.name, value=str(bodies.keyframes[name][joint.name]))
    return document_of(robot)


def _shapes(tag: str, figures: Figures) -> Iterator[tuple[str, str, Figure]]:
    """Most readers of URDF know no capsule, so it becomes a cylinder and two spheres."""
    for link, read in figures:
        try:
            figure = read()
        except ModelError as error:
            warnings.warn(f"the URDF lacks a <{tag}>: {error}", stacklevel=1)
            continue
        if figure.kind == "capsule":
            for z in -figure.size[1] / 2, figure.size[1] / 2:
                end = figure.pose @ lie.exp([0, 0, 0, 0, 0, z])
                yield tag, link, figure._replace(kind="sphere", size=figure.size[:1], pose=end)
            figure = figure._replace(kind="cylinder")
        yield tag, link, figure


def _add_shape(element: ET.Element, figure: Figure, mesh_folder: Path) -> None:
    if figure.mesh:
        attributes = {"filename": f"file://{_saved(figure.mesh, mesh_folder)}"}
    elif figure.kind == "box":
        attributes = {"size": spaced(figure.size)}
    else:
        attributes = dict(zip(("radius", "length"), spaced(figure.size).split(), strict=False))
    _add_origin(element, figure.pose)
    ET.SubElement(ET.SubElement(element, "geometry"), figure.kind, attributes)
    if figure.colour and element.tag == "visual":
        material = ET.SubElement(element, "material", name=bytes(figure.colour).hex())
        ET.SubElement(material, "color", rgba=spaced(np.round([*np.divide(figure.colour, 255), 1], 3)))


def _saved(mesh: Mesh, folder: Path) -> Path:
    """A binary STL file. It is named by its content, so that it replaces none that another URDF needs."""
    triangles = np.zeros(len(mesh.triangles), _STL_TRIANGLE)
    triangles["corners"] = mesh.vertices[mesh.triangles]
    content = bytes(80) + len(triangles).to_bytes(4, "little") + triangles.tobytes()
    file = folder / f"{hashlib.sha256(content).hexdigest()[:16]}.stl"
    folder.mkdir(exist_ok=True)
    write_file(file, content)
    return file


def _add_inertial(link: ET.Element, inertial: Inertial) -> None:
    element = ET.SubElement(link, "inertial")
    _add_origin(element, inertial.centre)
    ET.SubElement(element, "mass", value=str(inertial.mass))
    entries = {f"i{'xyz'[i]}{'xyz'[j]}": str(inertial.inertia[i, j]) for i in range(3) for j in range(i, 3)}
    ET.SubElement(element, "inertia", entries)


def _add_origin(element: ET.Element, T: Array) -> None:
    ET.SubElement(element, "origin", xyz=spaced(T[:3, 3]), rpy=spaced(rpy_of(T)))
