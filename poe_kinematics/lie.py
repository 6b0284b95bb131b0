"""Rigid motions. Poses are 4×4, twists are (ω, v), and T_a_b is frame b as seen from frame a."""

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.kernels import lie as se3
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.types import Array, Poses

__all__ = ["adjoint", "exp", "inverse", "log", "transform_points"]


def exp(twist: ArrayLike) -> Array:
    """The pose that a twist reaches in unit time. A rotation vector ω alone gives a 3×3 rotation.

    >>> exp([0, 0, np.pi / 2, 0, -np.pi / 2, 0])[:3, 3].round(6)  # a quarter turn about z through (1, 0, 0)
    array([ 1., -1.,  0.])
    """
    values = real_array(twist, "the twist")
    if values.shape == (3,):
        return se3.exp([*values, 0, 0, 0])[:3, :3].copy()
    return se3.exp(values)


def log(T: Poses) -> Array:
    """The twist, with |ω| ≤ π, whose exp is T. A 3×3 rotation gives ω alone.

    >>> log(np.diag([1, -1, -1])).round(6)
    array([3.141593, 0.      , 0.      ])
    """
    matrix = real_array(T, "the pose")
    if matrix.shape == (3, 3):
        pose = np.eye(4)
        pose[:3, :3] = matrix
        return se3.log(pose)[:3]
    return se3.log(matrix)


def inverse(T_a_b: Poses) -> Array:
    """T_b_a.

    >>> inverse(exp([0, 0, 0, 1, 2, 3]))[:3, 3]
    array([-1., -2., -3.])
    """
    T = rigid_pose(T_a_b, "the pose")
    T[:3, :3], T[:3, 3] = T[:3, :3].T.copy(), -T[:3, 3] @ T[:3, :3]
    return T


def adjoint(T_a_b: Poses) -> Array:
    """The 6×6 matrix that carries a twist from frame b to frame a.

    >>> adjoint(exp([0, 0, 0, 1, 0, 0])) @ [0, 0, 1, 0, 0, 0]  # the z axis, moved to (1, 0, 0)
    array([ 0.,  0.,  1.,  0., -1.,  0.])
    """
    T = rigid_pose(T_a_b, "the pose")
    R, (x, y, z) = T[:3, :3], T[:3, 3]
    Ad = np.zeros((6, 6))
    Ad[:3, :3] = Ad[3:, 3:] = R
    Ad[3:, :3] = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]) @ R
    return Ad


def transform_points(T_a_b: Poses, points_in_b: ArrayLike) -> Array:
    """The same points in frame a. Takes one point, or an array whose last axis is x, y, z.

    >>> T_0_1 = exp([0, 0, 0, 1, 0.5, 0]) @ exp([0, 0, np.radians(30), 0, 0, 0])
    >>> transform_points(T_0_1, [1, 0, 0]).round(4)
    array([1.866, 1.   , 0.   ])
    """
    T, points = rigid_pose(T_a_b, "the pose"), real_array(points_in_b, "the points")
    if points.shape[-1:] != (3,):
        raise InputError(f"each point must hold 3 numbers, but the shape is {points.shape}")
    return points @ T[:3, :3].T + T[:3, 3]
