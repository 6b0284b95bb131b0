"""Asking the solver about points. Joint limits count, and collisions do not."""

import math
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.types import Array
from poe_kinematics.workspace.maps import MOST_POINTS, WorkspaceMap
from poe_kinematics.workspace.orientations import spread_orientations

POSES_PER_PIECE = 100_000  # about 20 MB
PIECES_UNDER_WAY = 256

Piece = tuple[NDArray[np.bool_], Array]


def is_reachable(arm: Chain, point: ArrayLike) -> bool:
    """In at least one orientation. This solves for the position, so no orientation is sampled."""
    return arm.ik(_point(point), goal="position", explain=False).success


def dexterity(arm: Chain, point: ArrayLike, orientations: int | None = None, goal: str = "pose") -> float:
    """The share of the arm's orientations that it can have at the point."""
    turns = spread_orientations(arm, orientations, goal)
    return float(_survey(arm, _point(point)[None], turns, goal, None)[1][0])


def is_dextrous(arm: Chain, point: ArrayLike, orientations: int | None = None, goal: str = "pose") -> bool:
    """Reachable in all of them."""
    return dexterity(arm, point, orientations, goal) == 1


def map_workspace(
    arm: Chain,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    orientations: int | None = None,
    goal: str = "pose",
    executor: Executor | None = None,
    progress: bool | None = None,
) -> WorkspaceMap:
    """Survey the grid of these coordinates. One number in place of a list makes a slice.

    The pieces run here on all cores, or else on the executor. A progress bar shows on a terminal,
    unless `progress` says otherwise.
    """
    from tqdm import tqdm

    grid = [_coordinates(values, name) for values, name in zip((x, y, z), "xyz", strict=True)]
    shape, turns = tuple(map(len, grid)), spread_orientations(arm, orientations, goal)
    if (count := math.prod(shape)) > MOST_POINTS:
        raise InputError(f"the grid has {count} points, and the most is {MOST_POINTS}; take longer steps")
    size = max(1, min(POSES_PER_PIECE // len(turns), max(count // 50, 64)))

    def pieces() -> Iterator[Array]:
        for first in range(0, count, size):
            indices = np.unravel_index(np.arange(first, min(first + size, count)), shape)
            yield np.column_stack([values[index] for values, index in zip(grid, indices, strict=True)])

    results: Iterator[Piece]
    if executor is None:
        results = (_survey(arm, points, turns, goal, None) for points in pieces())
    else:
        results = _on_executor(executor, arm, pieces(), turns, goal)
    reachable, shares, done = np.empty(count, bool), np.empty(count), 0
    with tqdm(
        total=count, unit="point", disable=not (sys.stderr.isatty() if progress is None else progress)
    ) as bar:
        for reached, share in results:
            reachable[done : done + len(share)], shares[done : done + len(share)] = reached, share
            done += len(share)
            bar.update(len(share))
    x, y, z = grid
    return WorkspaceMap(
        x, y, z, reachable.reshape(shape), shares.reshape(shape), len(turns), goal, arm.base_frame
    )


def _survey(arm: Chain, points: Array, turns: Array, goal: str, threads: int | None) -> Piece:
    reachable, shares = (
        arm.ik_batch(points, None, threads, "position", explain=False).success,
        np.zeros(len(points)),
    )
    targets = np.tile(turns, (int(reachable.sum()), 1, 1, 1))
    targets[:, :, :3, 3] = points[reachable, None]
    solved = arm.ik_batch(targets.reshape(-1, 4, 4), None, threads, goal, explain=False).success
    shares[reachable] = solved.reshape(-1, len(turns)).mean(axis=1)
    return reachable, shares


def _on_executor(
    executor: Executor, arm: Chain, pieces: Iterator[Array], turns: Array, goal: str
) -> Iterator[Piece]:
    """Executor.map would make every piece at once."""
    waiting: deque[Future[Piece]] = deque()
    try:
        for points in pieces:
            waiting.append(executor.submit(_survey, arm, points, turns, goal, 1))
            if len(waiting) >= PIECES_UNDER_WAY:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def _point(point: ArrayLike) -> Array:
    values = real_array(point, "the point")
    if values.shape != (3,):
        raise InputError(f"the point must hold 3 numbers, but has shape {values.shape}")
    return values


def _coordinates(values: ArrayLike, name: str) -> Array:
    array = np.array(real_array(values, name), ndmin=1)
    if array.ndim != 1 or len(array) == 0 or (np.diff(array) <= 0).any():
        raise InputError(f"{name} must be a number, or a list of rising numbers")
    return array
