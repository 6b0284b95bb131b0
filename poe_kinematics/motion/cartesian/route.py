"""The segments along the lines, and where the arm stops between them."""

import bisect
import math

import numpy as np

from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.segments import Segment, Stuck, follow
from poe_kinematics.motion.cartesian.tolerance import NEGLIGIBLE
from poe_kinematics.motion.cartesian.tool_curve import ToolCurve
from poe_kinematics.motion.cartesian.turning import turns_on_the_spot
from poe_kinematics.motion.path import why_not_onwards
from poe_kinematics.types import Array

WORTHWHILE = 2e-3  # of place: what a stop must gain
LOOK_AHEAD = 0.01  # what is in the way shows better a little beyond its edge


class Route:
    """The arm stops where the tool turns back, at a corner that it cannot cut, and to turn on the spot."""

    def __init__(self, rules: PathRules, lines: Lines, share: float) -> None:
        """Its tool curves use this share of the tolerance."""
        self._rules, self._lines, self._share = rules, lines, share
        self._stops = [*lines.reversals, lines.length]

    def segments_to(self, end: float) -> list[Segment] | Stuck:
        segments: list[Segment] = []
        place, q = 0.0, self._rules.start
        while place < end:
            tool_curve = self._tool_curve(place, self._stop_after(place))
            outcome = self._along(tool_curve, q, end)
            if isinstance(outcome, Stuck):
                outcome = self._with_a_stop(tool_curve, q, end, outcome)
            if isinstance(outcome, Stuck):
                return outcome
            segments += outcome
            place, q = segments[-1].end, segments[-1].curve.points[-1]
        return segments

    def explain(self, stuck: Stuck) -> str:
        ahead = min(stuck.place + LOOK_AHEAD, self._stop_after(stuck.place))
        rules, (target,) = self._rules, self._lines.poses_at(np.array([ahead]))
        return why_not_onwards(rules.arm, target, stuck.q, rules.goal, None, rules.options)

    def _stop_after(self, place: float) -> float:
        return self._stops[min(bisect.bisect(self._stops, place), len(self._stops) - 1)]

    def _tool_curve(self, begin: float, end: float) -> ToolCurve:
        return ToolCurve(self._lines, begin, end, self._share)

    def _with_a_stop(
        self, tool_curve: ToolCurve, q: Array, end: float, stuck: Stuck
    ) -> list[Segment] | Stuck:
        """A waypoint on a joint's limit, or on a singularity, may be reachable though its rounding is not."""
        corner = tool_curve.corner_cut_at(stuck.place)
        if corner is None or corner >= end:
            return stuck
        before = self._along(self._tool_curve(tool_curve.begin, corner), q, end)
        if isinstance(before, Stuck):
            return stuck
        after = self._along(self._tool_curve(corner, tool_curve.end), before[-1].curve.points[-1], end)
        if _reach(after) < stuck.place + WORTHWHILE:
            return stuck
        bisect.insort(self._stops, corner)
        return before

    def _along(self, tool_curve: ToolCurve, q: Array, end: float) -> list[Segment] | Stuck:
        """One segment; or more, where the arm has to turn on the spot."""
        rules, begin, end, segments = self._rules, tool_curve.begin, min(tool_curve.end, end), []
        outcome = follow(rules, tool_curve, q, begin, end)
        while isinstance(outcome, Stuck):
            stuck, best = outcome, None
            if not turns_on_the_spot(rules, tool_curve, stuck):
                return stuck
            if stuck.place - begin > NEGLIGIBLE * self._lines.width:
                if isinstance(approach := follow(rules, tool_curve, q, begin, stuck.place), Stuck):
                    return approach
                segments.append(approach)
                q = approach.curve.points[-1]
            for turn in turns_on_the_spot(rules, tool_curve, Stuck(stuck.place, q)):
                if turn.end >= end:
                    return [*segments, turn]
                onwards = follow(rules, tool_curve, turn.curve.points[-1], turn.end, end)
                if _reach(onwards) > _reach(outcome) + WORTHWHILE:
                    best, outcome = turn, onwards
                if isinstance(onwards, Segment):
                    break
            if best is None:
                return stuck
            segments.append(best)
            q, begin = best.curve.points[-1], best.end
        return [*segments, outcome]


def _reach(outcome: Segment | list[Segment] | Stuck) -> float:
    return outcome.place if isinstance(outcome, Stuck) else math.inf
