"""The legs along the lines, and where the arm stops between them."""

import bisect
import math

import numpy as np

from poe_kinematics.motion.cartesian.course import Course
from poe_kinematics.motion.cartesian.legs import Leg, Stuck, follow
from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.rules import Rules
from poe_kinematics.motion.cartesian.tolerance import NEGLIGIBLE
from poe_kinematics.motion.cartesian.turning import turns_on_the_spot
from poe_kinematics.motion.path import why_not_onwards
from poe_kinematics.types import Accept, Array

WORTHWHILE = 2e-3  # of place: what a stop must gain
LOOK_AHEAD = 0.01  # what is in the way shows better a little beyond its edge


class Route:
    """The arm stops where the tool turns back, at a corner that it cannot cut, and to turn on the spot."""

    def __init__(self, rules: Rules, lines: Lines, share: float, avoid: Accept | None) -> None:
        """Its courses use this share of the tolerance."""
        self._rules, self._lines, self.share, self._avoid = rules, lines, share, avoid
        self._stops = [*lines.reversals, lines.length]

    def legs_to(self, end: float) -> list[Leg] | Stuck:
        legs: list[Leg] = []
        place, q = 0.0, self._rules.start
        while place < end:
            course = self._course(place, self._stop_after(place))
            outcome = self._along(course, q, end)
            if isinstance(outcome, Stuck):
                outcome = self._with_a_stop(course, q, end, outcome)
            if isinstance(outcome, Stuck):
                return outcome
            legs += outcome
            place, q = legs[-1].end, legs[-1].curve.points[-1]
        return legs

    def explain(self, stuck: Stuck) -> str:
        ahead = min(stuck.place + LOOK_AHEAD, self._stop_after(stuck.place))
        rules, (target,) = self._rules, self._lines.poses_at(np.array([ahead]))
        return why_not_onwards(rules.arm, target, stuck.q, rules.goal, self._avoid, rules.options)

    def _stop_after(self, place: float) -> float:
        return self._stops[min(bisect.bisect(self._stops, place), len(self._stops) - 1)]

    def _course(self, begin: float, end: float) -> Course:
        return Course(self._lines, begin, end, self.share)

    def _with_a_stop(self, course: Course, q: Array, end: float, stuck: Stuck) -> list[Leg] | Stuck:
        """A waypoint on a joint's limit, or on a singularity, may be reachable though its rounding is not."""
        corner = course.corner_cut_at(stuck.place)
        if corner is None or corner >= end:
            return stuck
        before = self._along(self._course(course.begin, corner), q, end)
        if isinstance(before, Stuck):
            return stuck
        after = self._along(self._course(corner, course.end), before[-1].curve.points[-1], end)
        if _reach(after) < stuck.place + WORTHWHILE:
            return stuck
        bisect.insort(self._stops, corner)
        return before

    def _along(self, course: Course, q: Array, end: float) -> list[Leg] | Stuck:
        """One leg; or more, where the arm has to turn on the spot."""
        rules, begin, end, legs = self._rules, course.begin, min(course.end, end), []
        outcome = follow(rules, course, q, begin, end, self._avoid)
        while isinstance(outcome, Stuck):
            stuck, best = outcome, None
            if not turns_on_the_spot(rules, course, stuck):
                return stuck
            if stuck.place - begin > NEGLIGIBLE * self._lines.width:
                if isinstance(approach := follow(rules, course, q, begin, stuck.place, self._avoid), Stuck):
                    return approach
                legs.append(approach)
                q = approach.curve.points[-1]
            for turn in turns_on_the_spot(rules, course, Stuck(stuck.place, q)):
                if turn.end >= end:
                    return [*legs, turn]
                onwards = follow(rules, course, turn.curve.points[-1], turn.end, end, self._avoid)
                if _reach(onwards) > _reach(outcome) + WORTHWHILE:
                    best, outcome = turn, onwards
                if isinstance(onwards, Leg):
                    break
            if best is None:
                return stuck
            legs.append(best)
            q, begin = best.curve.points[-1], best.end
        return [*legs, outcome]


def _reach(outcome: Leg | list[Leg] | Stuck) -> float:
    return outcome.place if isinstance(outcome, Stuck) else math.inf
