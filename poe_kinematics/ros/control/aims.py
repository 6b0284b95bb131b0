"""What a twist or a pose message asks of the tip, in the arm's base frame."""

import math

import numpy as np
from geometry_msgs.msg import PoseStamped, TwistStamped

from poe_kinematics import InputError

from ..conversions import to_matrix
from ..world import World


def read_twist(message: TwistStamped, world: World) -> np.ndarray:
    """As in MoveIt Servo, the frame gives only the axes: the linear velocity is that of the tip."""
    parts = {"angular": message.twist.angular, "linear": message.twist.linear}
    for name, part in parts.items():
        if not math.isfinite(part.x + part.y + part.z):
            raise InputError(f"the twist's {name} velocity {part.x, part.y, part.z} is not finite")
    R_base_frame = world.in_base(message.header.frame_id)[:3, :3]
    return np.ravel([R_base_frame @ (part.x, part.y, part.z) for part in parts.values()])


def read_pose(message: PoseStamped, world: World) -> np.ndarray:
    try:
        T_frame_target = to_matrix(message.pose.position, message.pose.orientation)
    except InputError as error:
        raise InputError(f"in the pose command, {error}") from None
    return world.in_base(message.header.frame_id) @ T_frame_target
