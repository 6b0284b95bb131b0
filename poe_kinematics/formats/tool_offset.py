"""The tool offset, which puts the end effector at a fixed pose from the tip."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.model.branch import model_spanning
from poe_kinematics.model.displaced import with_tip_at
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy
from poe_kinematics.model.screws import with_fixed_link
from poe_kinematics.model.units import look_like_degrees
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
    if look_like_degrees(turn):
        warnings.warn("the angles in tool_offset are read as radians, but look like degrees", stacklevel=2)
    return pose_from_rpy(position, turn if count == 6 else np.zeros(3))


def with_tool(model: Model, T_tip_tool: Any, tip: str | None = None) -> Model:
    """From a pose, or from three numbers for a tool that is parallel to the tip: by default, the first."""
    given = real_array(T_tip_tool, "T_tip_tool")
    pose = pose_from_rpy(given, np.zeros(3)) if given.shape == (3,) else rigid_pose(given, "T_tip_tool")
    tree, tip = model.tree, tip or model.tip_frame
    if tip not in tree.foreign_links:  # a screw table's tip, or an earlier tool
        return with_tip_at(model, pose, slight=0)
    # Others read the same URDF, so its links stay where they are, and the tool gets one of its own.
    tool = tree.tf_names[tip]  # it takes over the TF name of its parent
    tf_names = {link: name for link, name in tree.tf_names.items() if link != tip} | {tool: tool}
    tree = with_fixed_link(tree, tip, tool, pose, tf_names)
    return model_spanning(
        tree, model.base_frame, [tool if end == tip else end for end in model.tips], model.bodies
    )


def ending_at_the_mount(model: Model) -> Model:
    """The arm up to the link of its URDF that carries the tool, if it has a tool."""
    return replace(model, tip_frame=model.tree.mount(model.tip_frame))
