"""Asking the solver about points. Joint limits count, and collisions do not."""

import math
import sys
import time
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing
from itertools import islice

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
# Nothing can cancel a task that an executor has begun, so it keeps to about so many seconds.
TASK_TIME, POSES_AT_A_TIME = 0.25, 1000

Piece = tuple[NDArray[np.bool_], Array]
Points = tuple[int, Array]  # the number of the first, and their coordinates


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

    def pieces() -> Iterator[Points]:
        for first in range(0, count, size):
            indices = np.unravel_index(np.arange(first, min(first + size, count)), shape)
            yield first, np.column_stack([values[index] for values, index in zip(grid, indices, strict=True)])

    results: Generator[tuple[int, Piece], None, None]
    if executor is None:
        results = ((first, _survey(arm, points, turns, goal, None)) for first, points in pieces())
    else:
        results = _on_executor(executor, arm, pieces(), turns, goal)
    reachable, shares = np.empty(count, bool), np.empty(count)
    with (
        closing(results),
        tqdm(
            total=count, unit="point", disable=not (sys.stderr.isatty() if progress is None else progress)
        ) as bar,
    ):
        for first, (reached, share) in results:
            reachable[first : first + len(share)], shares[first : first + len(share)] = reached, share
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


def _survey_briefly(arm: Chain, points: Array, turns: Array, goal: str) -> Piece:
    """The first of the points, as many as there is time for."""
    deadline, size, parts = time.monotonic() + TASK_TIME, max(1, POSES_AT_A_TIME // len(turns)), []
    for first in range(0, len(points), size):
        parts.append(_survey(arm, points[first : first + size], turns, goal, 1))
        if time.monotonic() > deadline:
            break
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _on_executor(
    executor: Executor, arm: Chain, pieces: Iterator[Points], turns: Array, goal: str
) -> Generator[tuple[int, Piece], None, None]:
    """Executor.map would make every piece at once."""
    waiting: deque[tuple[int, Array, Future[Piece]]] = deque()

    def submit(first: int, points: Array) -> None:
        waiting.append((first, points, executor.submit(_survey_briefly, arm, points, turns, goal)))

    try:
        while True:
            for piece in islice(pieces, PIECES_UNDER_WAY - len(waiting)):
                submit(*piece)
            if not waiting:
                return
            first, points, future = waiting[0]
            done = len((result := future.result())[0])
            waiting.popleft()
            if done < len(points):
                submit(first + done, points[done:])
            yield first, result
    finally:
        for *_, future in waiting:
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
