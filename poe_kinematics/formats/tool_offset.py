"""The tool offset, which puts the end effector at a fixed pose from the tip."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.formats.text.xml_text import parse_xml
from poe_kinematics.formats.urdf import parse_urdf
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy, rpy_of
from poe_kinematics.model.screws import unused
from poe_kinematics.types import Array


def read_tool_offset(value: Any) -> Array:
    """T_tip_tool. It is one list, so that a running node never gets half of it."""
    if isinstance(value, str):  # from a launch argument, or from `ros2 param set` for [0, 0, 0.1]
        value = value.strip("[] ").replace(",", " ").split()
    count = len(value) if isinstance(value, Sequence) else 0
    if count not in (3, 6, 7):
        raise ModelError(
            "tool_offset must list x, y, z, and then perhaps roll, pitch, yaw or a quaternion xyzw, "
            f"not {list(value) if count else value!r:.60}"
        )
    position, turn = np.split(numbers(value, count, "tool_offset"), [3])
    if count == 7:
        return pose_from_quaternion(position, turn, "the orientation in tool_offset")
    return pose_from_rpy(position, turn if count == 6 else np.zeros(3))


def with_moved_tip(model: Model, T_tip_tool: Array) -> Model:
    """For a screw table, whose tip is nobody else's."""
    tool = replace(model.tip, home=model.tip.home @ T_tip_tool)
    return replace(model, links=model.links | {model.tip_frame: tool})


def with_tool_link(description: str, model: Model, T_tip_tool: Array) -> Model:
    """Others read the same URDF, so its links stay where they are, and the tool gets one of its own."""
    robot, tool = parse_xml(description), f"{model.tip_frame}_poe"
    if tool in model.links:
        raise ModelError(f"tool_offset needs the name {tool!r}, which a link of the URDF has; rename that")
    name = unused(f"{tool}_joint", [joint.attrib["name"] for joint in robot.findall("joint")])
    xyz, rpy = (" ".join(map(repr, part.tolist())) for part in (T_tip_tool[:3, 3], rpy_of(T_tip_tool)))
    ET.SubElement(robot, "link", name=tool)
    joint = ET.SubElement(robot, "joint", name=name, type="fixed")
    ET.SubElement(joint, "parent", link=model.tip_frame)
    ET.SubElement(joint, "child", link=tool)
    ET.SubElement(joint, "origin", xyz=xyz, rpy=rpy)
    return parse_urdf(ET.tostring(robot, encoding="unicode")).model(model.base_frame, tool)
