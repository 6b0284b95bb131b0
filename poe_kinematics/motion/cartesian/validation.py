"""Where on its lines a finished trajectory first breaks a promise."""

from typing import NamedTuple

import numpy as np

from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.motion.trajectory.timing import Timed
from poe_kinematics.motion.trajectory.validation import broken_limits, first_refusal, readings


class Violation(NamedTuple):
    place: float  # up to which the trajectory is sound
    reason: str


def first_violation_of_motion(rules: PathRules, lines: Lines, timed: Timed) -> Violation | None:
    """Of the tolerance, or of a limit."""
    t, q = readings(timed.trajectory)
    places, found = timed.places_at(t), broken_limits(rules, timed.trajectory, t, q)
    poses = lines.poses_at(places)
    for row in np.flatnonzero(~(rules.shares_used(poses, q) <= 1))[:1]:
        turn, shift = lengths(rules.gaps_to(poses[[row]], q[[row]]).reshape(2, 3))
        found.append((row, f"the tool would be {shift:.3g} m and {turn:.3g} rad off its line"))
    return min((Violation(places[row], reason) for row, reason in found), default=None)


def refusal_of(rules: PathRules, timed: Timed) -> Violation | None:
    """By an obstacle, or by any other filter."""
    if rules.accept is None:
        return None
    t, q = readings(timed.trajectory)
    if (refused := first_refusal(rules, q)) is None:
        return None
    place = np.interp(refused.row, np.arange(len(t)), timed.places_at(t))
    return Violation(float(place), refused.rejection.reason)
