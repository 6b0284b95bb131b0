"""The execution node's parameters, with their defaults and descriptions."""

import re
from dataclasses import dataclass, fields
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from poe_kinematics import ModelError
from poe_kinematics.formats.text.numbers import number

from ..runtime.settings import setting

MAY_BE_INFINITE = {"allowed_execution_duration_scaling"}


@dataclass(frozen=True)
class ExecutionSettings:
    controller: str = setting("", "The controller whose follow_joint_trajectory action moves the arm.")
    allowed_start_tolerance: float = setting(
        0.01, "How far a joint may be from a trajectory's start, in radians or metres."
    )
    allowed_goal_tolerance: float = setting(0.01, "How far a joint may come to rest from its end.")
    allowed_execution_duration_scaling: float = setting(
        1.2, "A move may take this many times its duration, plus response_timeout. inf: any time."
    )
    response_timeout: float = setting(
        1.0, "Seconds to wait for the controller's answer, for a joint state, or for the arm to rest."
    )
    continuous_joints: tuple[str, ...] | None = setting(
        None, "The joints that turn without limits. By default, those of the robot's description."
    )


def declare_settings(node: Node) -> ExecutionSettings:
    values = {}
    for each in fields(ExecutionSettings):
        descriptor = ParameterDescriptor(
            description=each.metadata["description"], read_only=True, dynamic_typing=True
        )
        value = node.declare_parameter(each.name, each.default, descriptor).value
        values[each.name] = _convert(each.name, value)
    return ExecutionSettings(**values)


def controller_name(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", value, re.ASCII):
        raise ModelError(f"parameter 'controller' must name one, such as arm_controller, not {value!r}")
    return value


def _convert(name: str, value: Any) -> Any:
    """The launch files give every value as text."""
    if name == "controller":
        return controller_name(value)
    if name == "continuous_joints":
        names = value if isinstance(value, list) else re.findall(r"[^\s,\[\]]+", str(value))
        return None if value is None else tuple(names)
    if (amount := number(value, f"parameter '{name}'", infinite=name in MAY_BE_INFINITE)) <= 0:
        raise ModelError(f"parameter '{name}' must be a positive number, not {value!r}")
    return amount
