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
    """The world with the request's joint positions and attached objects."""
    if attached := message.attached_collision_objects:
        world = world.with_changes(attached=attached)
        if world.scene_may_lag:  # so it neither avoids collisions nor names them
            notes.append("the attached objects were not used")
    return with_multi_dof(world, message.multi_dof_joint_state).overlaid_with(message.joint_state, notes)


def joints_to_hold(world: World, frame_id: str, notes: list[str]) -> dict[str, float]:
    """Targets count from the arm's base. So one on the floor is met only if a positioner stands still."""
    robot = world.robot
    if not robot.joints_under_base(robot.root):
        return {}
    held = {name: world.positions[name] for name in robot.joints_under_base(world.anchor(frame_id).link)}
    if held:
        notes.append(
            f"{', '.join(held)} did not move, since the target is on the floor; "
            f"to use every joint, give it in '{robot.base_frame}'"
        )
    return held
