"""What each kind of command message asks of the arm. Twists and poses are put in its base frame."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from control_msgs.msg import JointJog
from geometry_msgs.msg import PoseStamped, TwistStamped

from poe_kinematics import InputError
from poe_kinematics.errors import unknown_name
from poe_kinematics.motion import Servo, ServoStep

from ..conversions import to_matrix
from ..world import World


class Command(NamedTuple):
    obey: Callable[[Servo], ServoStep]
    is_zero: bool = False


def read_twist(message: TwistStamped, world: World, setpoint: np.ndarray | None) -> Command:
    """As in MoveIt Servo, the frame gives only the axes: the linear velocity is that of the tip.

    A frame on the arm is taken at the setpoint, so that a late or wrong reading does not turn the twist.
    """
    parts = {"angular": message.twist.angular, "linear": message.twist.linear}
    for name, part in parts.items():
        if not math.isfinite(part.x + part.y + part.z):
            raise InputError(f"the twist's {name} velocity {part.x, part.y, part.z} is not finite")
    if setpoint is not None:
        commanded = dict(zip(world.robot.joint_names, setpoint.tolist(), strict=True))
        world = world.with_changes(reported={**world.reported, **commanded})
    R_base_frame = world.in_base(message.header.frame_id)[:3, :3]
    twist = np.ravel([R_base_frame @ (part.x, part.y, part.z) for part in parts.values()])
    return Command(lambda servo: servo.jog(twist), not twist.any())


def read_pose(message: PoseStamped, world: World, _setpoint: np.ndarray | None) -> Command:
    """A pose in a frame on the arm moves with the arm. To feed that motion forward would make it run away."""
    try:
        T_frame_target = to_matrix(message.pose.position, message.pose.orientation)
    except InputError as error:
        raise InputError(f"in the pose command, {error}") from None
    robot, frame = world.robot, message.header.frame_id
    T_base_target = world.in_base(frame) @ T_frame_target
    stands = set(robot.joint_names).isdisjoint(
        robot.joints_between(robot.base_frame, world.anchor(frame).link)
    )
    return Command(lambda servo: servo.follow(T_base_target, feed_forward=stands))


def read_joint_jog(message: JointJog, world: World, _setpoint: np.ndarray | None) -> Command:
    """The joints that it does not name stand still."""
    names, joints = message.joint_names, world.robot.joint_names
    if any(message.displacements):
        raise InputError("a joint jog's displacements are not used: give velocities alone")
    if not len(message.velocities) == len(names) == len(set(names)):
        raise InputError(f"the joint jog has {len(message.velocities)} velocities for the names {names}")
    for name in set(names).difference(joints):
        raise InputError(f"in the joint jog, {unknown_name('joint', name, joints)}")
    velocities = dict(zip(names, message.velocities, strict=True))
    in_order = [velocities.get(name, 0.0) for name in joints]
    return Command(lambda servo: servo.jog_joints(in_order), not any(in_order))


class Kind(NamedTuple):
    name: str
    topic: str
    read: Callable[[Any, World, np.ndarray | None], Command]


KINDS: dict[type, Kind] = {
    TwistStamped: Kind("twist", "~/twist", read_twist),
    PoseStamped: Kind("pose", "~/pose_command", read_pose),
    JointJog: Kind("joint jog", "~/joint_jog", read_joint_jog),
}
