"""Model → URDF, with a stick figure for its looks."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Sequence

import numpy as np

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.numbers import spaced
from poe_kinematics.formats.urdf.limits import finite_range
from poe_kinematics.formats.urdf.robot import ENDS
from poe_kinematics.formats.urdf.tags import check_fits_xml
from poe_kinematics.model.lines import Line, length_along, skeleton, skeleton_points
from poe_kinematics.model.model import Axis, Joint, Model
from poe_kinematics.model.poses import rpy_of
from poe_kinematics.model.screws import link_names, unused
from poe_kinematics.types import Array

COLOURS = {"link": "0.75 0.77 0.8 1", "joint": "0.16 0.44 0.75 1"}


def urdf_of(model: Model) -> str:
    """Each link's frame lies on its axis, and is parallel to the base at q = 0."""
    axes, lines, home = model.tip.axes, skeleton(model.tip), model.tip.home
    names = [axis.name for axis in axes]
    for name in (*names, *(joint.name for joint in model.joints), model.base_frame, model.tip_frame):
        check_fits_xml(name)
    links = [model.base_frame, *link_names(names, model.base_frame, model.tip_frame)]
    points = np.array([np.zeros(3), *skeleton_points(model.tip)])
    strides = np.diff(points, axis=0)
    radius = max(0.02 * length_along(points), 0.005)

    robot = ET.Element("robot", name=model.tip_frame)
    for name, rgba in COLOURS.items():
        ET.SubElement(ET.SubElement(robot, "material", name=name), "color", rgba=rgba)
    _add_cylinder(ET.SubElement(robot, "link", name=links[0]), strides[0] / 2, strides[0], radius, "link")
    for index, (axis, line) in enumerate(zip(axes, lines, strict=True)):
        link, onwards = ET.SubElement(robot, "link", name=links[index + 1]), strides[index + 1]
        _add_cylinder(link, onwards / 2, onwards, radius, "link")
        _add_cylinder(link, np.zeros(3), 4 * radius * line.direction, 1.5 * radius, "joint")
        element = add_joint(robot, axis.name, links[index], links[index + 1], strides[index])
        _set_motion(element, line, axis, model.joints[axis.joint])

    ET.SubElement(robot, "link", name=model.tip_frame)
    mount = unused(f"{model.tip_frame}_joint", [*names, *(joint.name for joint in model.joints)])
    add_joint(robot, mount, links[-1], model.tip_frame, strides[-1], rpy_of(home))
    for index, joint in enumerate(model.joints):
        if joint.name not in names:  # only its followers are in the chain, but it must exist
            stub = unused(f"{joint.name}_link", [element.attrib["name"] for element in robot.iter("link")])
            ET.SubElement(robot, "link", name=stub)
            line = next(line for axis, line in zip(axes, lines, strict=True) if axis.joint == index)
            _set_motion(add_joint(robot, joint.name, links[0], stub, np.zeros(3)), line, None, joint)
    if any(joint.name not in names for joint in model.joints):  # a stub could be taken for the tip
        ET.SubElement(robot, ENDS, base=model.base_frame, tip=model.tip_frame)
    return document_of(robot)


def document_of(robot: ET.Element) -> str:
    ET.indent(robot)
    return f'<?xml version="1.0"?>\n{ET.tostring(robot, encoding="unicode")}\n'


def add_joint(
    robot: ET.Element, name: str, parent: str, child: str, xyz: Array, rpy: Iterable[float] = (0, 0, 0)
) -> ET.Element:
    joint = ET.SubElement(robot, "joint", name=name, type="fixed")
    ET.SubElement(joint, "parent", link=parent)
    ET.SubElement(joint, "child", link=child)
    ET.SubElement(joint, "origin", xyz=spaced(xyz), rpy=spaced(rpy))
    return joint


def _set_motion(element: ET.Element, line: Line, axis: Axis | None, driver: Joint) -> None:
    if line.pitch:
        raise ModelError(f"joint {element.get('name')!r} is helical, which a URDF cannot express")
    ends, soft, ratio = [driver.lower, driver.upper], driver.soft_range, 1.0
    if axis and axis.name != driver.name:
        ET.SubElement(element, "mimic", joint=driver.name, multiplier=spaced([axis.multiplier]))
        soft = None  # the driver's keep both joints inside
        if axis.multiplier:
            ends, ratio = sorted(axis.multiplier * end for end in ends), abs(axis.multiplier)
    is_continuous = ends == [-math.inf, math.inf] and not line.slides and not soft
    element.set("type", "prismatic" if line.slides else "continuous" if is_continuous else "revolute")
    ET.SubElement(element, "axis", xyz=spaced(line.direction))
    add_limit(element, ends, ratio * driver.speed, ratio * driver.acceleration, ratio * driver.jerk)
    if soft:
        safety = ET.SubElement(element, "safety_controller", k_velocity="0")  # urdfdom insists on this gain
        safety.attrib |= finite_range("soft_lower_limit", "soft_upper_limit", soft)


def add_limit(
    joint: ET.Element, ends: Sequence[float], speed: float, acceleration: float, jerk: float
) -> None:
    limit = ET.SubElement(joint, "limit", effort="0", velocity=str(speed if speed < math.inf else 0))
    if joint.get("type") != "continuous":
        limit.attrib |= finite_range("lower", "upper", ends)
    # Without version="1.2", for which older parsers refuse the whole file. They skip these attributes.
    for key, rate in ("acceleration", acceleration), ("jerk", jerk):
        if rate < math.inf:
            limit.set(key, str(rate))


def _add_cylinder(link: ET.Element, centre: Array, span: Array, radius: float, colour: str) -> None:
    if (length := float(np.linalg.norm(span))) < 1e-6:
        return
    visual = ET.SubElement(link, "visual")
    rpy = 0, math.atan2(math.hypot(*span[:2]), span[2]), math.atan2(span[1], span[0])
    ET.SubElement(visual, "origin", xyz=spaced(centre.round(6)), rpy=spaced(np.round(rpy, 6)))
    ET.SubElement(
        ET.SubElement(visual, "geometry"), "cylinder", radius=f"{radius:.4f}", length=f"{length:.6f}"
    )
    ET.SubElement(visual, "material", name=colour)
