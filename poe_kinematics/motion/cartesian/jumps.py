"""MoveIt's jump thresholds, which judge the joints' motion over each max_step of the way."""

import math
from typing import NamedTuple

import numpy as np

from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.slowdowns import ToolMotion


class JumpThresholds(NamedTuple):
    """Zero turns one off."""

    relative: float  # in mean steps
    revolute: float
    prismatic: float


def first_jump(
    rules: PathRules, lines: Lines, motion: ToolMotion, thresholds: JumpThresholds
) -> float | None:
    """The place at which the first step that is too far begins."""
    places = np.append(lines.corners[lines.corners < motion.places[-1]], motion.places[-1])
    steps_taken = np.append(0, np.cumsum(rules.steps_between(lines.poses_at(places))))
    even = np.linspace(0, steps_taken[-1], math.floor(steps_taken[-1]) + 2)
    places = np.interp(even, steps_taken, places)
    q = motion.trajectory.at(np.interp(places, motion.places, motion.times))
    q[0] = rules.start
    steps = np.abs(np.diff(q, axis=0))

    most = np.where(rules.slides, thresholds.prismatic, thresholds.revolute)
    too_far = ((most > 0) & (steps > most)).any(axis=1)
    if thresholds.relative > 0:
        too_far |= steps.sum(axis=1) > thresholds.relative * steps.sum(axis=1).mean()
    return float(places[too_far.argmax()]) if too_far.any() else None
