"""Cartesian paths: one continuous motion of the joints through a list of poses."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.errors import InputError
from poe_kinematics.ik.batch import target_list
from poe_kinematics.ik.options import Options, flag, positive, without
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
    q: Array  # a row for each pose that was reached; with keep_going, NaN for each of the others
    fraction: float  # of the poses
    reason: str  # why it stopped, or what it skipped; empty if neither
    failures: dict[int, str] = field(default_factory=dict)  # the cause, by the index of each pose at fault


def follow_path(
    arm: Chain,
    poses: Poses,
    start: Joints | None = None,
    goal: str = "pose",
    accept: Accept | None = None,
    max_joint_step: float = math.pi / 4,
    *,
    keep_going: bool = False,
    **options: Unpack[Options],
) -> JointPath:
    """The least joint motion through (N, 4, 4) poses that never jumps between branches.

    `start` is where the arm is, at or close to the first pose. Without it, any branch and any whole
    turn may be chosen, so as to last to the end. No joint turns more than `max_joint_step` from one
    pose to the next. With `keep_going`, a pose that is invalid or cannot be followed gets a row of NaN,
    and the path resumes at the nearest solution after it. The other keywords are those of Chain.ik.
    """
    step = min(positive(max_joint_step, "max_joint_step"), 3.0)
    follower = _Follower(arm, solver_of(arm, goal, options), goal, accept, step, options)
    listed = target_list(poses, goal, "poses")
    if not 0 < len(listed) <= MOST_POSES:
        raise InputError(f"a path has between 1 and {MOST_POSES} poses, not {len(listed)}")
    keep_going = flag(keep_going, "keep_going")
    targets = real_array(listed, "poses", finite=not keep_going)
    first = None if start is None else one_configuration(arm, start, "the start")
    return follower.past_failures(targets, first) if keep_going else follower.to_first_failure(targets, first)


@dataclass(frozen=True, eq=False)
class _Follower:
    arm: Chain
    solver: Solver
    goal: str
    accept: Accept | None
    max_step: float
    options: Options

    def to_first_failure(self, targets: Array, start: Array | None) -> JointPath:
        q = self._track(targets, start)
        if len(q) == len(targets):
            return JointPath(q, 1.0, "")
        cause = self._why_not(targets[len(q)], q[-1] if len(q) else start)
        return JointPath(q, len(q) / len(targets), f"stopped before pose {len(q)}: {cause}", {len(q): cause})

    def past_failures(self, targets: Array, start: Array | None) -> JointPath:
        """Neighbouring rows never jump: where they would, the second is a failure too."""
        # Those with no solution go first, so that the branch is chosen for all the others.
        options, failures = without(self.options, "method", "rest"), dict[int, str]()
        solvable = self.arm.ik_batch(
            targets, start, 1, self.goal, self.accept, keep_going=True, **options
        ).success
        for index in np.flatnonzero(~solvable).tolist():
            try:
                failures[index] = self.arm.ik(targets[index], start, self.goal, self.accept, **options).reason
            except InputError as error:
                failures[index] = str(error)

        q, last = np.full((len(targets), self.arm.dof), np.nan), start
        indices, targets = np.flatnonzero(solvable), targets[solvable]
        while len(indices):
            rows = self._track(targets, last)
            if not len(rows) and indices[0] - 1 in failures:
                rows = self._resume(targets[0], last)
            if len(rows):
                q[indices[: len(rows)]], last = rows, rows[-1]
            else:
                failures[int(indices[0])] = self._why_not(targets[0], last)
            indices, targets = indices[max(len(rows), 1) :], targets[max(len(rows), 1) :]

        if not failures:
            return JointPath(q, 1.0, "")
        first = min(failures)
        reason = f"skipped {len(failures)} of {len(q)} poses; the first is pose {first}: {failures[first]}"
        return JointPath(q, 1 - len(failures) / len(q), reason, dict(sorted(failures.items())))

    def _track(self, targets: Array, start: Array | None) -> Array:
        if start is not None:
            return _track_with_detours(self.solver, targets, start[None], False, self.max_step, self.accept)
        setup = self.solver.setup
        if setup.rest_posture is not None and setup.has_self_motion:
            resting = self.arm.ik(targets[0], setup.rest_posture, self.goal, self.accept, **self.options)
            if resting.success and len(q := self._track(targets, resting.q)) == len(targets):
                return q
        starts = self.arm.ik_all(targets[0], None, self.goal, self.accept, **self.options)
        starts = _spread(starts, STARTS) if setup.freedom else starts
        return _track_with_detours(self.solver, targets, starts, True, self.max_step, self.accept)

    def _resume(self, target: Array, last: Array | None) -> Array:
        """One row, or none."""
        result = self.arm.ik(target, last, self.goal, self.accept, **without(self.options, "rest"))
        return result.q[None][: result.success]

    def _why_not(self, target: Array, q: Array | None) -> str:
        why_a_jump = f"{NEAR_SINGULARITY}, or the poses are too far apart"
        return why_not_onwards(self.arm, target, q, self.goal, self.accept, self.options, why_a_jump)


def _spread(rows: Array, count: int) -> Array:
    return rows[:: math.ceil(len(rows) / count) or 1]


def _track_with_detours(
    solver: Solver,
    targets: Array,
    starts: Array,
    any_turn: bool,
    max_step: float,
    accept: Accept | None,
) -> Array:
    """cheapest_path; but the least motion may lead a redundant arm into a dead end.

    Then go again, drifting along the self-motion towards other solutions of the pose at which it stopped.
    """
    q = cheapest_path(solver, targets, starts, any_turn, max_step, accept, None)
    if len(q) == len(targets):
        return q
    drift = np.zeros((len(targets), q.shape[1]))
    if solver.setup.rest_posture is not None:  # it may be what led there, and any drift takes its place
        plain = cheapest_path(solver, targets, starts, any_turn, max_step, accept, drift)
        q = max(q, plain, key=len)
    if not (solver.setup.freedom and 0 < len(q) < len(targets)):
        return q
    origin = q[:1] if any_turn else starts
    for _ in range(DETOURS):
        stuck, former_drift, former_end = len(q), drift, q[-1]
        ends = [row for row in solver.all(targets[stuck], former_end) if accept is None or accept(row.copy())]
        for end in _spread(np.array(ends), DETOUR_GOALS):
            trial = former_drift.copy()
            trial[1 : stuck + 1] += (end - former_end) / stuck
            found = cheapest_path(solver, targets, origin, any_turn, max_step, accept, trial)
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
    if q is None:
        return arm.ik(target, None, goal, accept, **options).reason
    filters = solver_of(arm, goal, options).configuration, accept
    options = without(options, "configuration", "rest")
    if not (nearest := arm.ik(target, q, goal, **options)):
        return nearest.reason
    onwards = arm.ik(target, q, goal, **(options | Options(method="newton")))
    if onwards.status == Status.OUTSIDE_LIMITS:
        return onwards.reason
    for check in filters:
        if check is not None and not (verdict := check(nearest.q.copy())):
            return explain_rejection(verdict).reason
    jumps = np.abs((onwards if onwards.success else nearest).q - q)
    name, jump = arm.joint_names[int(jumps.argmax())], jumps.max()
    if jump > 1.5 * math.pi:
        return f"outside the limits: joint {name!r} is at the end of its range, and would have to turn back"
    return f"joint {name!r} would jump by {jump:.3g}: {why_a_jump}"
