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
from poe_kinematics.motion.trajectory.rules import Rules
from poe_kinematics.motion.trajectory.timing import time_curve
from poe_kinematics.motion.trajectory.trajectory import Trajectory, at_rest
from poe_kinematics.motion.trajectory.validation import Readings, broken_limits, first_refusal
from poe_kinematics.types import Array

MOST_REFINEMENTS = 3  # each is fourfold, and the last asks a filter as often as the final check does


def check_start(rules: Rules) -> None:
    if fault := rules.fault_of_start():
        raise Blocked("start", Rejection(Status.OUTSIDE_LIMITS, fault))


def move_to(rules: MoveRules, goals: Goals, timeout: float) -> Trajectory:
    """Raises Blocked."""
    deadline = time.monotonic() + timeout
    if rules.distances(goals.rows[0], rules.start) < SAME:
        return at_rest(rules.start)
    planner = MovePlanner(rules, goals, deadline)
    for attempt in count():
        way = planner.find_way(attempt)
        if way is not None and (trajectory := planner.finish(way, attempt)):
            return trajectory
        if time.monotonic() > deadline:
            break
    raise planner.blocked(f"; no way round was found in {timeout:g} s")


def straight_move_to(rules: MoveRules, goals: Goals) -> Trajectory:
    """To the nearest of them. Raises Blocked."""
    if rules.distances(goals.rows[0], rules.start) < SAME:
        return at_rest(rules.start)
    planner = MovePlanner(rules, goals._replace(rows=goals.rows[:1]), math.inf)
    if (way := planner.straight_way()) is not None and (trajectory := planner.finish(way, 0)):
        return trajectory
    raise planner.blocked()


class MovePlanner:
    """A way is a polyline from the origin, which is the start or just beside it, to one of the goals."""

    def __init__(self, rules: MoveRules, goals: Goals, deadline: float) -> None:
        self._rules, self._goals, self._deadline, self._refinements = rules, goals.rows, deadline, 0
        self._flaw = "nothing is known to be in the way"  # until the final check finds something
        *self._lead, self._origin = way_out(rules, goals.rows[0], deadline)
        self._spaces = Spaces(rules, self._origin, goals)

    def straight_way(self) -> Array | None:
        """To the nearest goal that has one."""
        ways = (np.array([self._origin, goal]) for goal in self._goals[: TUNING.straight_goals])
        return next(filter(self._spaces.for_straight_moves().allows, ways), None)

    def find_way(self, attempt: int) -> Array | None:
        way = self.straight_way()
        if way is not None and np.array_equal(way[-1], self._goals[0]):
            return way
        space, growth = self._spaces.for_search(attempt), 2 ** min(attempt, 16)
        if way is None:
            goals, turns = self._goals[: growth * TUNING.goals], min(growth * TUNING.turns, TUNING.most_turns)
            way = self._search(space, goals, turns, attempt, self._deadline - time.monotonic())
        return None if way is None else self._bettered(space, way)

    def finish(self, way: Array, attempt: int) -> Trajectory | None:
        """None if it fails the final check."""
        rules, spaces, rows = self._rules, self._spaces, np.array([*self._lead, *way])
        rows = rows[np.append(rules.distances(rows[1:], rows[:-1]) > SAME / 2, True)]
        curve = rounded(rules, spaces.for_corners(attempt) if len(rows) > 2 else None, rows)
        readings = Readings(rules, time_curve(rules, curve).trajectory)
        if broken := broken_limits(rules, readings, rules.tool_speed):
            self._flaw = broken[0][1]
        elif refused := first_refusal(rules, readings.q, rules.allowance):
            self._flaw = refused.rejection.reason
        else:
            return readings.trajectory
        if self._refinements < MOST_REFINEMENTS:
            self._rules, spaces.strides = replace(rules, stray=rules.stray / 4), spaces.strides / 4
            self._refinements += 1
        return None

    def blocked(self, postscript: str = "") -> Blocked:
        """By what stands on the straight way, or else by what the final check found."""
        line = np.linspace(self._origin, self._goals[0], 10)
        refused = first_refusal(self._rules, line, TUNING.least_clearance)
        cause = f"going straight, {refused.rejection.reason}" if refused else self._flaw
        return Blocked("way", Rejection(Status.NOT_CONVERGED, cause + postscript))

    def _search(self, space: FreeSpace, goals: Array, turns: int, seed: int, seconds: float) -> Array | None:
        way = connect(space, self._origin, goals, TUNING, turns, seed, seconds)
        return None if way is None else shortened(space, way, TUNING)

    def _bettered(self, space: FreeSpace, way: Array) -> Array:
        """The trees meet at the goal that is easiest to reach, which need not be by the shortest way."""
        goals, newest = self._goals, way
        for seed in range(TUNING.second_thoughts):
            is_near = self._rules.distances(goals, self._origin) < TUNING.worthwhile * self._length(way)
            goals = goals[is_near & (goals != newest[-1]).any(axis=1)]
            if not len(goals):
                break
            found = self._search(space, goals[: TUNING.goals], TUNING.second_turns, seed, math.inf)
            if found is None:
                break
            way, newest = min(way, found, key=self._length), found
        return way

    def _length(self, way: Array) -> float:
        return float(self._rules.distances(way[1:], way[:-1]).sum())
