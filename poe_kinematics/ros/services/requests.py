"""The parts that the requests have in common."""

from moveit_msgs.msg import RobotState

from poe_kinematics import InputError

from ..refusal import ErrorCode, Refusal
from ..world import World

LONGEST_TIMEOUT = 60.0  # seconds; other callers wait meanwhile


def check_timeout(seconds: float) -> None:
    if not 0 <= seconds <= LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be from 0 to {LONGEST_TIMEOUT:g} s, not {seconds:g}")


def check_group(served: str, asked: str) -> None:
    """With no group configured, any is accepted."""
    if served and asked != served:
        raise Refusal(ErrorCode.INVALID_GROUP_NAME, f"this node serves the group '{served}', not '{asked}'")


def with_robot_state(world: World, message: RobotState, notes: list[str]) -> World:
    """The world with the request's joint positions. Its attached objects are left to `filters_for`."""
    # MoveIt's states carry the virtual joint that holds the robot in the world, usually at the origin.
    for transform in message.multi_dof_joint_state.transforms:
        shift, turn = transform.translation, transform.rotation
        if any((shift.x, shift.y, shift.z, turn.x, turn.y, turn.z)):
            reason = (
                "multi_dof_joint_state moves a floating or planar joint; publish that motion on TF instead"
            )
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, reason)
    return world.overlaid_with(message.joint_state, notes)
