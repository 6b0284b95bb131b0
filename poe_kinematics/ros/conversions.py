"""Poses as messages and as 4×4 matrices, and the long lists of messages as arrays."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, Vector3

from poe_kinematics import InputError
from poe_kinematics.kernels.wire.messages import numbers_of

try:
    from tf_transformations import quaternion_matrix
except ImportError:  # tf_transformations is a thin layer over transforms3d, whose quaternions are wxyz
    from transforms3d.quaternions import quat2mat

    def quaternion_matrix(xyzw: np.ndarray) -> np.ndarray:
        x, y, z, w = xyzw.tolist()
        T = np.zeros((4, 4))
        T[:3, :3] = quat2mat((w, x, y, z))
        T[3, 3] = 1.0
        return T


def seconds_of(time: Time | Duration) -> float:
    return time.sec + time.nanosec / 1e9


def to_matrix(position: Point | Vector3, orientation: Quaternion) -> np.ndarray:
    """The pose that a message's two parts describe. A quaternion that is not quite unit is normalised."""
    xyzw = orientation.x, orientation.y, orientation.z, orientation.w
    return matrix_of((position.x, position.y, position.z), xyzw)


def matrix_of(position: Sequence[float], xyzw: Sequence[float]) -> np.ndarray:
    x, y, z = position
    if not math.isfinite(x + y + z):
        raise InputError(f"the position {x, y, z} is not finite")
    if not 1e-6 < math.hypot(*xyzw) < 1e6:
        raise InputError(f"the quaternion {xyzw} is not a rotation; for no rotation, send (0, 0, 0, 1)")
    T = quaternion_matrix(np.array(xyzw))
    T[0, 3], T[1, 3], T[2, 3] = x, y, z
    return T


def to_pose(T: np.ndarray) -> Pose:
    pose = Pose()
    write_pose(T, pose.position, pose.orientation)
    return pose


def to_transform(T: np.ndarray) -> Transform:
    transform = Transform()
    write_pose(T, transform.translation, transform.rotation)
    return transform


def write_pose(T: np.ndarray, position: Point | Vector3, orientation: Quaternion) -> None:
    """The reverse of to_matrix, into a message's two parts."""
    numbers = numbers_of(T)
    position.x, position.y, position.z = numbers[:3]
    orientation.x, orientation.y, orientation.z, orientation.w = numbers[3:]


def rows_of(table: np.ndarray) -> Iterator[list]:
    """One at a time: `tolist` would hold the GIL for the whole table, and so would freeing its result."""
    return (row.tolist() for row in table)


def table_of(rows: Iterable[Iterable[float]], width: int) -> np.ndarray:
    """Through a generator, so that other threads get turns. `np.array` of a list gives them none."""
    return np.fromiter((number for row in rows for number in row), float).reshape(-1, width)
