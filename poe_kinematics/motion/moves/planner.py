"""Find a way, shorten it, round it, time it and check it. Whatever fails is tried again with more care.

The clock only decides when to give up. All else goes by counts, so that the same input gives the same move.
"""

import math
import time
from dataclasses import replace
from itertools import count

import numpy as np

from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.kernels.moves.rrt_connect import connect
from poe_kinematics.kernels.moves.shortening import shortened
from poe_kinematics.motion.moves.corners import rounded
from poe_kinematics.motion.moves.goals import SAME, Goals
from poe_kinematics.motion.moves.rules import Blocked, MoveRules
from poe_kinematics.motion.moves.spaces import Spaces
from poe_kinematics.motion.moves.tuning import TUNING
from poe_kinematics.motion.moves.way_out import way_out
from poe_kinematics.motion.trajectory.timing import time_curve
from poe_kinematics.motion.trajectory.trajectory import Trajectory, at_rest
from poe_kinematics.motion.trajectory.validation import broken_limits, first_refusal, readings
from poe_kinematics.types import Array

MOST_REFINEMENTS = 3  # each is fourfold, and the last is as fine as the final check


def check_start(rules: MoveRules) -> None:
    if fault := rules.fault_of_start():
        raise Blocked("start", Rejection(Status.OUTSIDE_LIMITS, fault))


def move_to(rules: MoveRules, goals: Goals, timeout: float, may_search: bool = True) -> Trajectory:
    """Raises Blocked."""
    if rules.distances(goals.rows[0], rules.start) < SAME:
        return at_rest(rules.start)
    deadline, refusals = time.monotonic() + timeout, 0
    lead = way_out(rules, goals.rows[0])
    spaces, origin = Spaces(rules, lead[-1], goals), lead[-1]
    for attempt in count():
        share = 0.5**attempt
        way = _straight(spaces.for_straight_moves(), origin, goals.rows[: TUNING.goals])
        if may_search and (way is None or not np.array_equal(way[-1], goals.rows[0])):
            space = spaces.with_clearance(share)
            if way is None:
                way = _search(space, origin, goals.rows, attempt, deadline - time.monotonic())
            if way is not None:
                way = _bettered(rules, space, way, goals.rows)
        if way is not None:
            rows = _distinct(rules, np.concatenate([lead[:-1], way]))
            if isinstance(outcome := _finished(rules, spaces, share, rows), Trajectory):
                return outcome
            if (refusals := refusals + 1) <= MOST_REFINEMENTS:
                rules, spaces.strides = replace(rules, stray=rules.stray / 4), spaces.strides / 4
        if time.monotonic() > deadline or (not may_search and (way is None or refusals > MOST_REFINEMENTS)):
            break
    raise Blocked("way", _obstruction(rules, origin, goals.rows[0], timeout if may_search else None))


def _straight(space: FreeSpace, origin: Array, goals: Array) -> Array | None:
    """To the first goal that can be reached so."""
    return next((way for goal in goals if space.allows(way := np.array([origin, goal]))), None)


def _search(space: FreeSpace, origin: Array, goals: Array, attempt: int, seconds: float) -> Array | None:
    growth = 2 ** min(attempt, 16)
    turns = min(growth * TUNING.turns, TUNING.most_turns)
    way = connect(space, origin, goals[: growth * TUNING.goals], TUNING, turns, attempt, seconds)
    return None if way is None else shortened(space, way, TUNING)


def _bettered(rules: MoveRules, space: FreeSpace, way: Array, goals: Array) -> Array:
    """The trees meet at the goal that is easiest to reach, which need not be by the shortest way."""
    origin, length = way[0], _length(rules, way)
    for seed in range(TUNING.second_thoughts):
        goals = goals[
            (rules.distances(goals, origin) < TUNING.worthwhile * length) & (goals != way[-1]).any(1)
        ]
        if not len(goals):
            break
        other = connect(space, origin, goals[: TUNING.goals], TUNING, TUNING.second_turns, seed, math.inf)
        if other is None:
            break
        if (shorter := _length(rules, other := shortened(space, other, TUNING))) < length:
            way, length = other, shorter
    return way


def _length(rules: MoveRules, way: Array) -> float:
    return float(rules.distances(way[1:], way[:-1]).sum())


def _distinct(rules: MoveRules, rows: Array) -> Array:
    """Without the corners that the next row repeats."""
    return rows[np.append(rules.distances(rows[1:], rows[:-1]) > SAME / 2, True)]


def _finished(rules: MoveRules, spaces: Spaces, share: float, rows: Array) -> Trajectory | None:
    """None if it fails the check."""
    space = spaces.with_clearance(share / 2) if len(rows) > 2 else spaces.for_straight_moves()
    trajectory = time_curve(rules, rounded(rules, space, rows)).trajectory
    t, q = readings(trajectory)
    if broken_limits(rules, trajectory, t, q) or first_refusal(rules, q, rules.allowance):
        return None
    return trajectory


def _obstruction(rules: MoveRules, origin: Array, goal: Array, timeout: float | None) -> Rejection:
    """What stands on the straight way."""
    refused = first_refusal(rules, np.linspace(origin, goal, 10), TUNING.least_clearance)
    status, cause = Status.NOT_CONVERGED, "no move passed the final check"
    if refused is not None:
        status, cause = refused.rejection.status, f"going straight, {refused.rejection.reason}"
    return Rejection(
        status, cause if timeout is None else f"{cause}; no way round was found in {timeout:g} s"
    )
