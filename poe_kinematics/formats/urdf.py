"""URDF → Model."""

import os
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number, refuse_slips, unknown_name, within
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.numbers import number, unit_direction
from poe_kinematics.formats.text.xml_text import is_xml, parse_robot
from poe_kinematics.formats.urdf_bodies import UrdfBodies, origin_of
from poe_kinematics.formats.urdf_limits import with_limits_in
from poe_kinematics.formats.xacro_file import expand_xacro, is_xacro
from poe_kinematics.model.branch import model_between
from poe_kinematics.model.model import Model, refuse_repeats
from poe_kinematics.model.tree import KINDS, MOVING_KINDS, Mimic, Tree, TreeJoint
from poe_kinematics.types import Array

MOST_LINKS = 2000
# The elements of a joint that we read, with their attributes.
_PARTS = {
    "parent": {"link"},
    "child": {"link"},
    "origin": {"xyz", "rpy", "quat_xyzw"},
    "axis": {"xyz"},
    "limit": {"lower", "upper", "velocity", "effort"},
    "mimic": {"joint", "multiplier", "offset"},
}


def model_from_urdf(source: str | os.PathLike[str], base: str | None, tip: str | None) -> Model:
    """From XML text, or from the path of a URDF or xacro file."""
    if is_xml(source):
        return parse_urdf(str(source), base, tip)
    text = urdf_text(source)
    with within(source):
        try:
            return parse_urdf(text, base, tip, Path(source).expanduser().resolve().parent)
        except ModelError as error:
            if is_xacro(source):
                error.line = None  # it counts in the expanded text, which the user never sees
            raise


def urdf_text(path: str | os.PathLike[str]) -> str:
    """The file's URDF. Only a file named *.xacro is expanded, since xacro evaluates expressions."""
    return expand_xacro(path) if is_xacro(path) else read_text(path)


def parse_urdf(
    text: str, base: str | None = None, tip: str | None = None, folder: Path | None = None
) -> Model:
    """From XML text alone: this reads no file and evaluates nothing."""
    robot = parse_robot(text, "a URDF", "expand it first, or give a file named *.xacro")
    links, joints = robot.findall("link"), robot.findall("joint")
    if not 0 < len(links) <= MOST_LINKS or len(joints) > MOST_LINKS:
        raise ModelError(
            f"a URDF needs between 1 and {MOST_LINKS} links, and fewer joints; "
            f"this has {len(links)} and {len(joints)}"
        )
    for kind, elements in ("link", links), ("joint", joints):
        names = [required(element, "name", f"a <{kind}>") for element in elements]
        refuse_repeats(kind, names, [line_number(element) for element in elements])
    # robot_state_publisher owns the links' names, and a frame can have only one parent.
    tf_names = {link.attrib["name"]: f"{link.attrib['name']}_poe" for link in links}
    tree = Tree(list(tf_names), list(map(_joint, joints)), tf_names)
    return model_between(tree, base, tip, UrdfBodies(text, folder, robot))


def required(element: ET.Element | None, attribute: str, what: str) -> str:
    value = None if element is None else element.get(attribute)
    if not value:
        raise ModelError(f"{what} needs a {attribute!r} attribute", line_number(element))
    return value


def _joint(element: ET.Element) -> TreeJoint:
    name, line = element.attrib["name"], line_number(element)
    what = f"joint {name!r}:"
    with at_line(line):
        _check_spelling(element, what)
        if (kind := required(element, "type", f"{what} <joint>")) not in KINDS:
            raise ModelError(f"{what} {unknown_name('type', kind, KINDS)}")
        parent, child = (
            required(element.find(end), "link", f"{what} <{end}>") for end in ("parent", "child")
        )
        joint = TreeJoint(name, kind, parent, child, origin_of(element, what), np.zeros(3), line=line)
        if kind not in MOVING_KINDS:
            return joint
        joint = with_limits_in(element, joint)
        return replace(
            joint, axis=_axis(element.find("axis"), what), mimic=_mimic(element.find("mimic"), what)
        )


def _check_spelling(joint: ET.Element, what: str) -> None:
    """Nearly all of a joint is optional, so a slip would quietly give another arm."""
    absent_parts = _PARTS.keys() - {part.tag for part in joint}
    try:
        for part in joint:
            if (known := _PARTS.get(part.tag)) is None:
                refuse_slips("element", {part.tag: line_number(part)}, absent_parts, 0.7)
            elif strangers := part.attrib.keys() - known:
                absent = known - part.attrib.keys()
                refuse_slips("attribute", dict.fromkeys(strangers, line_number(part)), absent, 0.6)
    except ModelError as error:
        raise ModelError(f"{what} {error.cause}", error.line) from None


def _axis(axis: ET.Element | None, what: str) -> Array:
    with at_line(line_number(axis)):
        return unit_direction(("1 0 0" if axis is None else axis.get("xyz", "1 0 0")).split(), f"{what} axis")


def _mimic(mimic: ET.Element | None, what: str) -> Mimic | None:
    if mimic is None:
        return None
    with at_line(line_number(mimic)):
        return Mimic(
            required(mimic, "joint", f"{what} <mimic>"),
            number(mimic.get("multiplier", "1"), f"{what} mimic multiplier"),
            number(mimic.get("offset", "0"), f"{what} mimic offset"),
        )
