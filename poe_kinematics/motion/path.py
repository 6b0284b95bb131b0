"""Cartesian paths: one continuous motion of the joints through a list of poses."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.errors import InputError
from poe_kinematics.ik.batch import target_list
from poe_kinematics.ik.options import Options, positive
from poe_kinematics.ik.result import Status, explain_rejection
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.kernels.motion.path_search import cheapest_path
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Accept, Array, Joints, Poses

if TYPE_CHECKING:
    from typing_extensions import Unpack

MOST_POSES = 1_000_000
STARTS = 16  # of a redundant arm's endless choice
DETOURS, DETOUR_GOALS = 6, 12
NEAR_SINGULARITY = "a singularity is near"


@dataclass(frozen=True, eq=False)
class JointPath:
    q: Array  # a row for each pose that was reached
    fraction: float  # of the poses
    reason: str  # why it stopped; empty if it did not


def follow_path(
    arm: Chain,
    poses: Poses,
    start: Joints | None = None,
    goal: str = "pose",
    accept: Accept | None = None,
    max_joint_step: float = math.pi / 4,
    **options: Unpack[Options],
) -> JointPath:
    """The least joint motion through (N, 4, 4) poses that never jumps between branches.

    `start` is where the arm is, at or close to the first pose. Without it, any branch and any whole
    turn may be chosen, so as to last to the end. No joint turns more than `max_joint_step` from one
    pose to the next. The other keywords are those of Chain.ik.
    """
    solver, step = solver_of(arm, goal, options), min(positive(max_joint_step, "max_joint_step"), 3.0)
    listed = target_list(poses, goal, "poses")
    if not 0 < len(listed) <= MOST_POSES:
        raise InputError(f"a path has between 1 and {MOST_POSES} poses, not {len(listed)}")
    targets = real_array(listed, "poses")
    first = None if start is None else one_configuration(arm, start, "the start")

    if first is not None:
        starts = first[None]
    else:
        starts = arm.ik_all(targets[0], None, goal, accept, **options)
        starts = _spread(starts, STARTS) if solver.setup.freedom else starts

    q = track_with_detours(solver, targets, starts, first is None, step, accept, 0.0)
    if len(q) == len(targets):
        return JointPath(q, 1.0, "")
    last, why_a_jump = q[-1] if len(q) else first, f"{NEAR_SINGULARITY}, or the poses are too far apart"
    cause = why_not_onwards(arm, targets[len(q)], last, goal, accept, options, why_a_jump)
    return JointPath(q, len(q) / len(targets), f"stopped before pose {len(q)}: {cause}")


def _spread(rows: Array, count: int) -> Array:
    return rows[:: math.ceil(len(rows) / count) or 1]


def track_with_detours(
    solver: Solver,
    targets: Array,
    starts: Array,
    any_turn: bool,
    max_step: float,
    accept: Accept | None,
    clearance: float | None,
) -> Array:
    """cheapest_path; but the least motion may lead a redundant arm into a dead end.

    Then go again, drifting along the self-motion towards other solutions of the pose at which it stopped.
    """
    q = cheapest_path(solver, targets, starts, any_turn, max_step, accept, None, clearance)
    if not (solver.setup.freedom and 0 < len(q) < len(targets)):
        return q
    origin, drift = q[:1] if any_turn else starts, np.zeros((len(targets), q.shape[1]))
    for _ in range(DETOURS):
        stuck, former_drift, former_end = len(q), drift, q[-1]
        ends = [row for row in solver.all(targets[stuck], former_end) if accept is None or accept(row.copy())]
        for end in _spread(np.array(ends), DETOUR_GOALS):
            trial = former_drift.copy()
            trial[1 : stuck + 1] += (end - former_end) / stuck
            found = cheapest_path(solver, targets, origin, any_turn, max_step, accept, trial, clearance)
            if len(found) > len(q):
                q, drift = found, trial
            if len(q) == len(targets):
                return q
        if len(q) == stuck:
            break
    return q


def why_not_onwards(
    arm: Chain,
    target: Array,
    q: Array | None,
    goal: str,
    accept: Accept | None,
    options: Options,
    why_a_jump: str = NEAR_SINGULARITY,
) -> str:
    """What keeps the arm at q from going on to the target."""
    nearest = arm.ik(target, q, goal, None if q is not None else accept, **options)
    if q is None or not nearest.success:
        return nearest.reason
    onwards = arm.ik(target, q, goal, **(options | Options(method="newton")))
    if onwards.status == Status.OUTSIDE_LIMITS:
        return onwards.reason
    if accept is not None and not (verdict := accept(nearest.q.copy())):
        return explain_rejection(verdict).reason
    jumps = np.abs((onwards if onwards.success else nearest).q - q)
    name, jump = arm.joint_names[int(jumps.argmax())], jumps.max()
    if jump > 1.5 * math.pi:
        return f"outside the limits: joint {name!r} is at the end of its range, and would have to turn back"
    return f"joint {name!r} would jump by {jump:.3g}: {why_a_jump}"
