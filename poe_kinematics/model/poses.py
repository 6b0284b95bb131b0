"""The ways in which files write a pose or a screw."""

import numpy as np

from poe_kinematics import lie
from poe_kinematics.errors import ModelError
from poe_kinematics.kernels.arguments import Line
from poe_kinematics.types import Array

ROUNDED = 0.02  # a length this near to 1 was meant to be 1


def cross(a: Array, b: Array) -> Array:
    """np.cross for one pair of vectors, at a tenth of its cost."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def directions_across(z: Array) -> Array:
    """The x and y, as rows, of a frame with this z."""
    x = cross(z, np.eye(3)[np.abs(z).argmin()])
    x /= np.linalg.norm(x)
    return np.array([x, cross(z, x)])


def screw_of(line: Line) -> Array:
    """
    >>> screw_of(Line(np.array([0.0, 0, 1]), np.array([1.0, 0, 0])))
    array([ 0.,  0.,  1.,  0., -1.,  0.])
    """
    if line.slides:
        return np.concatenate([np.zeros(3), line.direction])
    return np.concatenate([line.direction, cross(line.point, line.direction) + line.pitch * line.direction])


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
    if abs(length - 1) > ROUNDED:
        raise ModelError(f"{what} must be a unit quaternion x, y, z, w, but its length is {length:g}")
    T = np.eye(4)
    T[:3, 3] = position
    if sine > 0:
        T[:3, :3] = lie.exp(xyzw[:3] * 2 * np.arctan2(sine, xyzw[3]) / sine)
    return T


def pose_from_matrix(T: Array, what: str) -> Array:
    """A rotation that is merely rounded gives way to the nearest true one."""
    R = T[:3, :3]
    if np.abs(T[3] - [0, 0, 0, 1]).max() > 1e-6:
        raise ModelError(f"{what} has the last row {T[3].tolist()}, not 0 0 0 1; is it transposed?")
    if np.abs(np.linalg.svd(R, compute_uv=False) - 1).max() > ROUNDED or np.linalg.det(R) < 0:
        raise ModelError(f"{what} is not a rigid motion: {R.tolist()} must be orthonormal and right-handed")
    return np.block([[nearest_rotation(R), T[:3, 3:]], [0, 0, 0, 1]])


def nearest_rotation(M: Array) -> Array:
    U, _, Vt = np.linalg.svd(M)
    U[..., 2] *= np.sign(np.linalg.det(U @ Vt))[..., None]
    return U @ Vt


def quaternion_of(T: Array) -> Array:
    rotation = lie.log(T[:3, :3])
    half = np.linalg.norm(rotation) / 2
    return np.array([*rotation * np.sinc(half / np.pi) / 2, np.cos(half)])


def rpy_of(T: Array) -> Array:
    """The roll comes from what the yaw leaves, so it stays exact where the two axes line up."""
    flat = np.hypot(T[0, 0], T[1, 0])
    yaw = np.arctan2(T[1, 0], T[0, 0]) if flat > 1e-14 else 0.0
    _, cosine, minus_sine = np.cos(yaw) * T[1, :3] - np.sin(yaw) * T[0, :3]
    return np.array([np.arctan2(-minus_sine, cosine), np.arctan2(-T[2, 0], flat), yaw])
