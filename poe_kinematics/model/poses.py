"""The ways in which files write a pose."""

import numpy as np

from poe_kinematics import lie
from poe_kinematics.errors import ModelError
from poe_kinematics.types import Array


def pose_from_rpy(position: Array, rpy: Array) -> Array:
    """Roll about x, then pitch about y, then yaw about z, all fixed axes, as URDF has it."""
    (cr, cp, cy), (sr, sp, sy) = np.cos(rpy).tolist(), np.sin(rpy).tolist()
    x, y, z = position.tolist()
    return np.array(
        [
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr, x],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr, y],
            [-sp, cp * sr, cp * cr, z],
            [0, 0, 0, 1],
        ]
    )


def pose_from_quaternion(position: Array, xyzw: Array, what: str) -> Array:
    """A quaternion that is merely rounded is normalised."""
    length, sine = np.linalg.norm(xyzw), np.linalg.norm(xyzw[:3])
    if abs(length - 1) > 0.02:
        raise ModelError(f"{what} must be a unit quaternion x, y, z, w, but its length is {length:g}")
    T = np.eye(4)
    T[:3, 3] = position
    if sine > 0:
        T[:3, :3] = lie.exp(xyzw[:3] * 2 * np.arctan2(sine, xyzw[3]) / sine)
    return T
