"""Follow the nominal poses, and check the result. If that fails, look ahead for a way within the tolerances.

What still fails is planned again, to a place just before the problem.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poe_kinematics.motion.cartesian.jumps import JumpThresholds, first_jump
from poe_kinematics.motion.cartesian.look_ahead.guide import Guide
from poe_kinematics.motion.cartesian.look_ahead.search import Staircase
from poe_kinematics.motion.cartesian.program import Program
from poe_kinematics.motion.cartesian.route import Route
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.segments import Segment, Stuck
from poe_kinematics.motion.cartesian.slowdowns import HELD, ToolMotion
from poe_kinematics.motion.cartesian.tolerance import FOR_SMOOTHING
from poe_kinematics.motion.cartesian.validation import (
    Violation,
    first_lag,
    first_violation_of_motion,
    refusal_of,
)
from poe_kinematics.motion.trajectory.timing import Timed, joined, time_curve
from poe_kinematics.motion.trajectory.tool_speeds import ToolSpeeds
from poe_kinematics.motion.trajectory.trajectory import Trajectory, at_rest

STOP_SHORT = 1e-3  # of place, before whatever is in the way
MOST_CUTS = 12
WORTHWHILE = 2  # rungs that a search must gain, if it does not finish

# The segments up to a place, given the share of the tolerance that smoothing may use.
Way = Callable[[float, float], list[Segment] | Violation]


class Attempt(NamedTuple):
    way: Way
    share: float  # of the tolerance, that smoothing may use
    end: float  # up to which it is sound
    cause: str  # of its ending early
    motion: ToolMotion | None  # if it is planned to that end, and checked


class Planner:
    def __init__(self, rules: PathRules, program: Program) -> None:
        self._rules, self._program, self._lines = rules, program, program.lines
        self._routes: dict[float, Route] = {}

    def plan(self, jumps: JumpThresholds | None = None) -> Trajectory:
        rules, lines = self._rules, self._lines
        if fault := rules.fault_of_start():
            return replace(at_rest(rules.start), fraction=0.0, reason=f"refused: {fault}")
        if lines.go_nowhere:
            return replace(at_rest(rules.start), waypoint_times=np.zeros(len(lines.waypoints) - 1))
        nominal = self._attempt(self._nominal, FOR_SMOOTHING, lines.length, "")
        guided = self._looking_ahead(nominal)
        best = self._finished(guided) if guided and _merit(guided) > _merit(nominal) else None
        if best is None or _merit(best) < _merit(nominal):
            best = self._finished(nominal)
        if jumps and best.motion and (place := first_jump(rules, lines, best.motion, jumps)) is not None:
            cause = "the next step exceeds a jump threshold"
            best = self._finished(best._replace(end=place, cause=cause, motion=None))
        return self._trajectory(best)

    def _nominal(self, end: float, share: float) -> list[Segment] | Violation:
        if share not in self._routes:
            self._routes[share] = Route(self._rules, self._lines, share)
        route = self._routes[share]
        segments = route.segments_to(end)
        return Violation(segments.place, route.explain(segments)) if isinstance(segments, Stuck) else segments

    def _looking_ahead(self, nominal: Attempt) -> Attempt | None:
        """If the arm has freedom to spare, and the search gets farther with it, or round a singularity."""
        rules, lines = self._rules, self._lines
        if nominal.motion is None:
            might_help = rules.room or rules.solver.setup.has_self_motion
        else:
            might_help = rules.room and nominal.motion.swings_at_a_singularity()
        if not might_help:
            return None
        stairs = Staircase(rules, lines)
        if stairs.obstruction and (stairs.places > nominal.end).sum() <= WORTHWHILE:
            return None
        guide = Guide(rules, self._program, stairs)
        return self._attempt(guide.segments_to, FOR_SMOOTHING, float(stairs.places[-1]), stairs.obstruction)

    def _finished(self, attempt: Attempt) -> Attempt:
        for cuts in range(MOST_CUTS):
            if attempt.motion or attempt.end <= 0:
                break
            end = attempt.end - STOP_SHORT * max(cuts - 2, 1) ** 2
            attempt = self._attempt(attempt.way, attempt.share, end, attempt.cause)
        return attempt if attempt.motion else attempt._replace(end=0.0)

    def _attempt(self, way: Way, share: float, end: float, cause: str) -> Attempt:
        rules, program = self._rules, self._program
        if end <= 0:
            return Attempt(way, share, 0.0, cause, None)
        if isinstance(found := way(end, share), list):
            motion = ToolMotion(rules, self._lines, joined([self._timed(segment) for segment in found]))
            flaw = first_violation_of_motion(rules, program, motion)
            if flaw and share == FOR_SMOOTHING:  # the arm may need the room that smoothing took
                return self._attempt(way, share / 8, end, cause)
            if (violation := flaw or refusal_of(rules, motion) or first_lag(program, motion)) is None:
                return Attempt(way, share, end, cause, motion)
            found = violation
        return Attempt(way, share, min(found.place, end), found.reason, None)

    def _timed(self, segment: Segment) -> Timed:
        """With its places on the lines."""
        first, last = segment.curve.knots[[0, -1]]
        pace = (segment.end - segment.begin) / (last - first)
        steps, speeds = self._program.speeds.between(segment.begin, segment.end)
        tool_speeds = ToolSpeeds(first + (steps - segment.begin) / pace, speeds)
        trajectory, s, ds, dds = time_curve(self._rules, segment.curve, tool_speeds)
        return Timed(trajectory, segment.begin + pace * (s - first), pace * ds, pace * dds)

    def _trajectory(self, best: Attempt) -> Trajectory:
        lines, motion, trajectory = self._lines, best.motion, at_rest(self._rules.start)
        if motion is not None:
            passed = lines.waypoints[1:][lines.waypoints[1:] <= best.end]
            trajectory = replace(
                motion.trajectory,
                waypoint_times=np.interp(passed, motion.places, motion.times),
                slowdowns=tuple(motion.slowdowns(self._program.speeds, HELD)),
            )
        if not best.cause:
            return trajectory
        reason = f"stopped before pose {lines.waypoint_after(best.end)}: {best.cause}"
        return replace(trajectory, fraction=lines.fraction_at(best.end), reason=reason)


def _merit(attempt: Attempt) -> tuple[float, float]:
    return attempt.end, -attempt.motion.times[-1] if attempt.motion else 0.0
