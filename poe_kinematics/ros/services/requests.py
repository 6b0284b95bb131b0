"""The parts that the requests have in common."""

from moveit_msgs.msg import RobotState

from poe_kinematics import InputError
from poe_kinematics.errors import unknown_name

from ..refusal import ErrorCode, Refusal
from ..state.multi_dof import with_multi_dof
from ..world import World

LONGEST_TIMEOUT = 60.0  # seconds


def check_timeout(seconds: float) -> None:
    if not 0 <= seconds <= LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be from 0 to {LONGEST_TIMEOUT:g} s, not {seconds:g}")


def check_group(world: World, asked: str) -> None:
    """With neither a group_name nor an SRDF, any group is accepted."""
    served, robot = world.settings.group_name, world.robot
    if served and asked != served:
        raise Refusal(ErrorCode.INVALID_GROUP_NAME, f"this node serves the group '{served}', not '{asked}'")
    if served or not (asked and robot.groups):
        return
    if asked not in robot.groups:
        raise Refusal(ErrorCode.INVALID_GROUP_NAME, unknown_name("group", asked, robot.groups))
    joints = robot.groups[asked]
    if joints is not None and (outside := [name for name in robot.joint_names if name not in joints]):
        reason = f"this node's arm moves {', '.join(outside)}, which the group '{asked}' does not have"
        raise Refusal(ErrorCode.INVALID_GROUP_NAME, reason)


def with_robot_state(world: World, message: RobotState, notes: list[str]) -> World:
    """The world with the request's joint positions. Its attached objects are left to `filters_for`."""
    return with_multi_dof(world, message.multi_dof_joint_state).overlaid_with(message.joint_state, notes)
