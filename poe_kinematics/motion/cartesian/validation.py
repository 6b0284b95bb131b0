"""Where on its lines a finished trajectory first breaks a promise."""

from typing import NamedTuple

import numpy as np

from poe_kinematics.motion.cartesian.program import Program
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.slowdowns import ToolMotion
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.motion.trajectory.validation import broken_limits, first_refusal


class Violation(NamedTuple):
    place: float  # up to which the trajectory is sound
    reason: str


def first_violation_of_motion(rules: PathRules, program: Program, motion: ToolMotion) -> Violation | None:
    """Of the tolerance, or of a limit."""
    places, q = motion.places, motion.q
    tool_speeds = program.speeds.least_on(places) if program.speeds.is_limited else np.inf
    found = broken_limits(rules, motion, tool_speeds)
    poses = program.lines.poses_at(places)
    _, _, shares = rules.solver_within(1.0).errors(poses, q).T
    for row in np.flatnonzero(~(shares <= 1))[:1]:
        turn, shift = lengths(rules.gaps_to(poses[[row]], q[[row]]).reshape(2, 3))
        found.append((row, f"the tool would be {shift:.3g} m and {turn:.3g} rad off its line"))
    return min((Violation(places[row], reason) for row, reason in found), default=None)


def first_lag(program: Program, motion: ToolMotion) -> Violation | None:
    """Where the tool falls below its least speed."""
    for slow in motion.slowdowns(program.least_speeds):
        reason = f"the tool would slow to {slow.speed:.2g} m/s, below least_tool_speed: {slow.reason}"
        return Violation(float(np.interp(slow.begin, motion.times, motion.places)), reason)
    return None


def refusal_of(rules: PathRules, motion: ToolMotion) -> Violation | None:
    """By an obstacle, or by any other filter."""
    if (refused := first_refusal(rules, motion.q)) is None:
        return None
    place = np.interp(refused.row, np.arange(len(motion.q)), motion.places)
    return Violation(float(place), refused.rejection.reason)
