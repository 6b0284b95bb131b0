"""A URDF's <joint>."""

import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number, refuse_misspellings, unknown_name
from poe_kinematics.formats.text.numbers import number, unit_direction
from poe_kinematics.formats.text.xml_text import active_xacro_in, required, unexpanded
from poe_kinematics.formats.urdf.bodies import origin_of
from poe_kinematics.formats.urdf.flaws import Flaws
from poe_kinematics.formats.urdf.limits import with_limits_in
from poe_kinematics.model.link_tree import KINDS, Mimic, TreeJoint
from poe_kinematics.model.units import look_like_degrees
from poe_kinematics.types import Array

# The elements of a joint that we read, with their attributes.
_PARTS = {
    "parent": {"link"},
    "child": {"link"},
    "origin": {"xyz", "rpy", "quat_xyzw"},
    "axis": {"xyz"},
    "limit": {"lower", "upper", "velocity", "effort"},
    "mimic": {"joint", "multiplier", "offset"},
}


def read_joint(element: ET.Element, flaws: Flaws) -> TreeJoint:
    name, line = element.attrib["name"], line_number(element)
    what = f"joint {name!r}:"

    @contextmanager
    def fatal_only_on_the_chain() -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            flaws.add_fault([name], error.cause, error.line or line)

    with at_line(line):
        with fatal_only_on_the_chain():
            _check_parts(element, what)
        try:
            joint = _placed(element, name, what)
        except ModelError:
            _check_parts(element, what)  # a misspelling is the better explanation
            raise
        _note_oddities(element, joint, flaws)
        if joint.moves:
            with fatal_only_on_the_chain():
                joint = with_limits_in(element, joint)
            with fatal_only_on_the_chain():
                joint = replace(joint, axis=_axis(element.find("axis"), what))
                joint = replace(joint, mimic=_mimic(element.find("mimic"), what))
    return joint


def _placed(element: ET.Element, name: str, what: str) -> TreeJoint:
    if (kind := required(element, "type", f"{what} <joint>")) not in KINDS:
        raise ModelError(f"{what} {unknown_name('type', kind, KINDS)}")
    parent, child = (required(element.find(end), "link", f"{what} <{end}>") for end in ("parent", "child"))
    origin = origin_of(element, what)
    return TreeJoint(name, kind, parent, child, origin, np.zeros(3), line=line_number(element))


def _check_parts(joint: ET.Element, what: str) -> None:
    """Nearly all of a joint is optional, so a misspelling would quietly give another arm."""
    absent_parts = _PARTS.keys() - {part.tag for part in joint}
    try:
        if active := active_xacro_in(joint):
            raise ModelError(unexpanded(active[0]), line_number(active[0]))
        for part in joint:
            if (known := _PARTS.get(part.tag)) is None:
                refuse_misspellings("element", {part.tag: line_number(part)}, absent_parts, 0.7)
            elif strangers := part.attrib.keys() - known:
                absent = known - part.attrib.keys()
                refuse_misspellings("attribute", dict.fromkeys(strangers, line_number(part)), absent, 0.6)
    except ModelError as error:
        raise ModelError(f"{what} {error.cause}", error.line) from None


def _note_oddities(element: ET.Element, joint: TreeJoint, flaws: Flaws) -> None:
    for tag, count in Counter(part.tag for part in element if part.tag in _PARTS).items():
        if count > 1 and any(part.attrib != element.findall(tag)[0].attrib for part in element.findall(tag)):
            flaws.warn(f"joint {joint.name!r} has {count} <{tag}> elements; the first is used", joint.line)
    if joint.moves and (axis := element.find("axis")) is not None and not axis.attrib:
        flaws.warn(f"joint {joint.name!r}: its <axis> has no xyz, so it is taken as 1 0 0", joint.line)
    if (origin := element.find("origin")) is not None:
        rpy = origin.get("rpy", "")
        if look_like_degrees([number(angle, "rpy") for angle in rpy.split()]):
            flaws.warn(f'joint {joint.name!r}: rpy="{rpy}" is read as radians; is it degrees?', joint.line)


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
