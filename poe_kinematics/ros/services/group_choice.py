"""Which joints a request moves: those of the node's own arm, or of the group that it names."""

from collections.abc import Callable
from typing import TypeVar

from poe_kinematics import InputError
from poe_kinematics.errors import unknown_name

from ..refusal import ErrorCode, Refusal
from ..world import World

Answer = TypeVar("Answer")


def as_group(world: World, name: str) -> World:
    """The world as that group sees it. With neither a group_name nor an SRDF, any name means the arm."""
    served, robot = world.settings.group_name, world.robot
    if served and name != served:
        raise Refusal(ErrorCode.INVALID_GROUP_NAME, f"this node serves the group '{served}', not '{name}'")
    if robot.is_own_arm and (
        served or not (name and robot.groups) or robot.groups.get(name) == {*robot.joint_names}
    ):
        return world
    if name not in robot.groups:
        unnamed = f"the node has no arm of its own, so name a group: {', '.join(robot.groups)}"
        raise Refusal(
            ErrorCode.INVALID_GROUP_NAME, unknown_name("group", name, robot.groups) if name else unnamed
        )
    return world.moving(name)


def own_arm_first(world: World, name: str, answer: Callable[[World], Answer]) -> Answer:
    """A group that has more than the node's own arm moves the rest only for what the arm cannot do."""
    robot = world.robot
    joints = robot.groups.get(name, set()) if robot.is_own_arm and not world.settings.group_name else set()
    if joints is None:  # it lists what the robot lacks, such as a gripper that was left out
        return answer(world)
    if not (joints and joints > {*robot.joint_names}):
        return answer(as_group(world, name))
    try:
        return answer(world)
    except Refusal as refusal:
        if refusal.code == ErrorCode.INVALID_LINK_NAME:
            return answer(world.moving(name))
        if refusal.code != ErrorCode.NO_IK_SOLUTION:
            raise
        try:
            return answer(world.moving(name))
        except (Refusal, InputError):
            raise refusal from None
