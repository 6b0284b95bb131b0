"""Plan, check, and where the check fails plan again to a place just before."""

from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.ik.batch import target_list
from poe_kinematics.kernels.motion.gaps import checked_poses
from poe_kinematics.motion.cartesian.jumps import JumpThresholds, first_jump
from poe_kinematics.motion.cartesian.lines import Lines, lines_through
from poe_kinematics.motion.cartesian.route import Route
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.segments import Segment, Stuck
from poe_kinematics.motion.cartesian.tolerance import FOR_SMOOTHING
from poe_kinematics.motion.cartesian.validation import Violation, first_violation_of_motion, refusal_of
from poe_kinematics.motion.trajectory.curves import span_of
from poe_kinematics.motion.trajectory.timing import Timed, joined, time_curve
from poe_kinematics.motion.trajectory.trajectory import Trajectory, at_rest
from poe_kinematics.types import Accept, Poses

MOST_WAYPOINTS = 100_000
MOST_STEPS = 100_000  # of max_step
STOP_SHORT = 1e-3  # of place, before whatever is in the way
MOST_CUTS = 12


class Attempt(NamedTuple):
    timed: Timed | None  # if the arm can move at all
    end: float
    cause: str  # of its ending early
    was_refused: bool = False  # by `accept`, which a redundant arm may get round


class Planner:
    def __init__(self, rules: PathRules, waypoints: Poses, blend_radius: float = 0.0) -> None:
        if not (isinstance(blend_radius, Real) and float(blend_radius) >= 0):
            raise InputError(f"blend_radius must be zero or more, not {blend_radius!r}")
        listed = target_list(waypoints, rules.goal, "waypoints")
        if not 0 < len(listed) <= MOST_WAYPOINTS:
            raise InputError(f"a path has between 1 and {MOST_WAYPOINTS} waypoints, not {len(listed)}")
        poses = np.vstack([rules.arm.fk(rules.start)[None], checked_poses(rules.plain_solver, listed)])
        if rules.steps_between(poses).sum() >= MOST_STEPS:
            raise InputError(f"the path has more than {MOST_STEPS} points; raise max_step")
        lines = lines_through(poses, rules.line_goal, rules.tolerance)
        self._rules: PathRules = rules
        self._lines: Lines = lines.blended(blend_radius) if blend_radius and not lines.go_nowhere else lines

    def plan(self, jumps: JumpThresholds | None = None) -> Trajectory:
        rules, lines = self._rules, self._lines
        if fault := rules.fault_of_start():
            return replace(at_rest(rules.start), fraction=0.0, reason=f"refused: {fault}")
        if lines.go_nowhere:
            return at_rest(rules.start)
        best = self._attempt(lines.length, "", None)
        if best.was_refused and rules.solver.setup.has_self_motion:
            best = max(best, self._attempt(lines.length, "", rules.accept), key=lambda attempt: attempt.end)
        if jumps and best.timed and (place := first_jump(rules, lines, best.timed, jumps)) is not None:
            best = self._attempt(place, "the next step exceeds a jump threshold", None)

        trajectory = best.timed.trajectory if best.timed else at_rest(rules.start)
        if not best.cause:
            return trajectory
        waypoint = int(span_of(np.array(best.end), lines.waypoints))
        reason = f"stopped before pose {waypoint}: {best.cause}"
        return replace(trajectory, fraction=lines.fraction_at(best.end), reason=reason)

    def _attempt(self, end: float, cause: str, avoid: Accept | None) -> Attempt:
        rules, lines, was_refused = self._rules, self._lines, False
        route = Route(rules, lines, FOR_SMOOTHING, avoid)
        for cuts in range(MOST_CUTS):
            if end <= 0:
                break
            if isinstance(segments := route.segments_to(end), Stuck):
                violation = Violation(segments.place, route.explain(segments))
            else:
                timed = joined([_timed(rules, segment) for segment in segments])
                flaw = first_violation_of_motion(rules, lines, timed)
                if flaw and route.share == FOR_SMOOTHING:  # the arm may need the room that smoothing took
                    route = Route(rules, lines, FOR_SMOOTHING / 8, avoid)
                    continue
                if (found := flaw or refusal_of(rules, timed)) is None:
                    return Attempt(timed, end, cause, was_refused)
                violation, was_refused = found, was_refused or not flaw
            end, cause = min(violation.place, end) - STOP_SHORT * max(cuts - 2, 1) ** 2, violation.reason
        return Attempt(None, 0.0, cause, was_refused)


def _timed(rules: PathRules, segment: Segment) -> Timed:
    """With its places on the lines."""
    trajectory, s, ds, dds = time_curve(rules, segment.curve)
    first, last = segment.curve.knots[[0, -1]]
    pace = (segment.end - segment.begin) / (last - first)
    return Timed(trajectory, segment.begin + pace * (s - first), pace * ds, pace * dds)
