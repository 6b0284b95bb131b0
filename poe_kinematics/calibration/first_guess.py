"""Where the frame or the points, and the tool, are if the arm is as drawn. Nothing here needs a start."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from poe_kinematics.model.poses import nearest_rotation
from poe_kinematics.types import Array, Indices, Mask

TRIMS = 1.2, 1.2, 2.5  # each leaves out the rows that miss by more than so many medians
_FEWEST = 8  # rows that a trim leaves
_TRIED_ROTATIONS, _POLISHED, _POLISHES = 600, 4, 8
_HIDDEN = 0.02  # radians: a tool that turns less than this does not show its offset


class Guess(NamedTuple):
    T_world_base: Array
    T_tip_tool: Array
    points: Array  # (labels, 3)
    misses: Array  # (N,), in metres; an orientation counts too


def guess_frame(
    tips: Array, positions: Array, rotations: Array | None, size: float, trims: Sequence[float]
) -> Guess:
    """For a given rotation R_base_world, all else is linear, and what remains is a quadratic form in R."""
    lever = size / 20  # at which a turn counts as a shift

    def fitted(rows: Mask) -> Guess:
        centre, R_tip, p_tip = positions[rows].mean(axis=0), tips[rows, :3, :3], tips[rows, :3, 3]
        # The miss is R · position − p_tip − R_tip · tool. Taking out the means takes out the frame's origin.
        terms = np.dstack([_times_rotation(positions[rows] - centre), p_tip.mean(axis=0) - p_tip])
        tool, form = _eliminate(R_tip - R_tip.mean(axis=0), terms)
        for column in [] if rotations is None else rotations[rows].transpose(2, 0, 1):
            form[:9, :9] += lever**2 * _eliminate(R_tip, _times_rotation(column))[1]
        R = _least_rotation(form)

        T_world_base, T_tip_tool = np.eye(4), np.eye(4)
        T_tip_tool[:3, 3] = tool @ np.append(R, 1)
        reached = (tips @ T_tip_tool[:, 3])[:, :3] @ R
        T_world_base[:3] = np.column_stack([R.T, centre - reached[rows].mean(axis=0)])
        misses = np.linalg.norm(reached + T_world_base[:3, 3] - positions, axis=1)
        if rotations is not None:
            seen = tips[:, :3, :3].transpose(0, 2, 1) @ R @ rotations
            T_tip_tool[:3, :3] = nearest_rotation(seen[rows].sum(axis=0))
            misses = np.hypot(misses, lever * np.linalg.norm(seen - T_tip_tool[:3, :3], axis=(1, 2)))
        return Guess(T_world_base, T_tip_tool, np.empty((0, 3)), misses)

    # An instrument that has lost its target may write any number.
    from_the_middle = np.linalg.norm(positions - np.median(positions, axis=0), axis=1)
    return _trimmed(fitted, from_the_middle <= 4 * np.median(from_the_middle) + size, trims)


def guess_points(tips: Array, point_of: Indices, trims: Sequence[float]) -> Guess:
    """The tool's offset that brings each point's rows together, which is a linear problem."""
    members = np.arange(point_of.max() + 1)[:, None] == point_of

    def fitted(rows: Mask) -> Guess:
        shares = members * (rows + 1e-12)  # a point whose rows are all left out still has a mean
        means = (shares @ tips.reshape(-1, 16) / shares.sum(axis=1)[:, None]).reshape(-1, 4, 4)
        apart = (tips - means[point_of])[rows, :3]
        T_tip_tool = np.eye(4)
        T_tip_tool[:3, 3:] = _eliminate(apart[:, :, :3], -apart[:, :, 3:])[0]
        reached = (tips @ T_tip_tool[:, 3])[:, :3]
        points = np.array([np.median(reached[own], axis=0) for own in members])
        return Guess(np.eye(4), T_tip_tool, points, np.linalg.norm(reached - points[point_of], axis=1))

    return _trimmed(fitted, np.ones(len(tips), bool), trims)


def _trimmed(fitted: Callable[[Mask], Guess], rows: Mask, trims: Sequence[float]) -> Guess:
    guess = fitted(rows)
    for medians in trims:
        if (rows := guess.misses <= medians * np.median(guess.misses)).sum() >= _FEWEST:
            guess = fitted(rows)
    return guess


def _times_rotation(vectors: Array) -> Array:
    """(N, 3, 9): the matrices that give R · vector from the nine entries of R."""
    return (np.eye(3)[:, :, None] * vectors[:, None, None]).reshape(-1, 3, 9)


def _eliminate(A: Array, B: Array) -> tuple[Array, Array]:
    """The least X that brings A X nearest to B, and the quadratic form of what is left."""
    A, B = A.reshape(-1, 3), B.reshape(3 * len(B), -1)
    squares, directions = np.linalg.eigh(A.T @ A)
    shown = squares > _HIDDEN**2 * len(A) / 3
    X = directions[:, shown] / squares[shown] @ directions[:, shown].T @ (A.T @ B)
    left = B - A @ X
    return X, left.T @ left


@cache
def _spread_rotations() -> Array:
    return Rotation.from_quat(np.random.default_rng(0).normal(size=(_TRIED_ROTATIONS, 4))).as_matrix()


def _least_rotation(form: Array) -> Array:
    """The R whose entries r make (r, 1) · form · (r, 1) least: the best of many, after Gauss–Newton steps."""

    def costs(R: Array) -> Array:
        entries = np.column_stack([R.reshape(-1, 9), np.ones(len(R))])
        return (entries @ form * entries).sum(axis=1)

    R = _spread_rotations()[np.argsort(costs(_spread_rotations()))[:_POLISHED]]
    turns, damping = np.cross(np.eye(3)[:, None], np.eye(3)), (1e-9 * form.trace() + 1e-30) * np.eye(3)
    for _ in range(_POLISHES):
        J = (turns @ R[:, None]).reshape(-1, 3, 9)
        gradient = J @ (form[:9, :9] @ R.reshape(-1, 9, 1) + form[:9, 9:])
        step = -np.linalg.solve(J @ form[:9, :9] @ J.transpose(0, 2, 1) + damping, gradient)
        R = nearest_rotation(R + (step * J).sum(axis=1).reshape(-1, 3, 3))
        if np.abs(step).max() < 1e-4:
            break
    return R[costs(R).argmin()]
