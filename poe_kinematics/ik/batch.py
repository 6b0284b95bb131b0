"""Many targets on several threads, a piece at a time, so that memory stays near that of input and output."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poe_kinematics.errors import InputError
from poe_kinematics.ik.result import IkBatch, Status, explain_rejection
from poe_kinematics.kernels.arrays import check_count, real_array
from poe_kinematics.kernels.filter import compiled_part_of
from poe_kinematics.kernels.held_values import as_matrices, in_order
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Accept, Joints, Poses

SMALLEST_PIECE, LARGEST_PIECE = 16, 2048
MOST_THREADS = 1024
PIECES_PER_THREAD = 8  # so that a thread with hard targets does not finish alone


def solve_batch(
    solver: Solver,
    targets: Poses,
    seeds: Joints | None,
    threads: int | None,
    accept: Accept | None,
    keep_going: bool,
) -> IkBatch:
    setup = solver.setup
    goals = target_list(targets, setup.goal, "targets")
    count, dof = len(goals), len(setup.lower)
    starts = (
        np.clip(0.0, setup.lower, setup.upper)
        if seeds is None
        else _uncopied(in_order(seeds, "seeds", solver.joint_names), "seeds")
    )
    if starts.shape not in [(dof,), (count, dof)]:
        raise InputError(f"seeds must be ({count}, {dof}), or ({dof},) for all alike, not {starts.shape}")
    if keep_going and starts.ndim == 1:
        real_array(starts, "the seed")  # it belongs to no one row
    starts = np.broadcast_to(starts, (count, dof))
    if threads is None:
        threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"threads must be a whole number, at least 1, not {threads!r}")

    q, errors, status = np.empty((count, dof)), np.empty((count, 2)), np.empty(count, np.int8)
    size = min(max(count // (PIECES_PER_THREAD * threads), SMALLEST_PIECE), LARGEST_PIECE)

    def solve_piece(first: int, cancelled: Event | None = None) -> None:
        piece = slice(first, first + size)
        status[piece], q[piece], errors[piece], verdicts = solver.many(
            goals[piece], starts[piece], first, accept, cancelled, keep_going
        )
        for row, verdict in verdicts.items():
            status[first + row] = explain_rejection(verdict).status

    # A Python function would hold the GIL all the time, and may not be safe across threads.
    is_python = accept is not None and compiled_part_of(accept, dof) is None
    if threads == 1 or count <= size or is_python:
        for first in range(0, count, size):
            solve_piece(first)
    else:
        _on_threads(solve_piece, range(0, count, size), min(threads, MOST_THREADS))
    return IkBatch(q, errors[:, 0], errors[:, 1], status, status == np.int8(Status.SOLVED))


def _on_threads(solve_piece: Callable[[int, Event], None], firsts: range, threads: int) -> None:
    """An error or Ctrl-C cancels the other pieces, even those under way."""
    pool, cancelled = ThreadPoolExecutor(threads), Event()
    try:
        for piece in [pool.submit(solve_piece, first, cancelled) for first in firsts]:
            piece.result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def target_list(targets: Poses, goal: str, name: str) -> NDArray[Any]:
    """Checks the shape and the count, but not yet the numbers."""
    array, shapes = _uncopied(as_matrices(targets), name), [(4, 4), (3,)] if goal == "position" else [(4, 4)]
    if array.shape != (0,) and array.shape[1:] not in shapes:
        raise InputError(f'{name} must be (N, 4, 4), or (N, 3) with goal="position", not {array.shape}')
    check_count(len(array), name)
    return array


def _uncopied(values: ArrayLike, name: str) -> NDArray[Any]:
    """Each piece is converted and checked when its turn comes."""
    try:
        return np.asarray(values)
    except ValueError:
        return real_array(values, name)  # which says what is wrong
