"""The check of a finished trajectory. It reads the curve that the controller runs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.ik.result import Rejection, explain_rejection
from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.trajectory.curves import Polyline
from poe_kinematics.motion.trajectory.rules import TURN_PER_STEP, Rules
from poe_kinematics.motion.trajectory.timing import READINGS
from poe_kinematics.motion.trajectory.trajectory import Trajectory
from poe_kinematics.types import Accept, Array

OVERSHOOT = 1.005  # of a limit on speed, acceleration or jerk
FILTER_STEP = 1e-3  # metres of motion between two questions to `accept`
WAY_OUT = 0.01  # metres of the tool's motion in which a start that `accept` refuses must become acceptable


class Refused(NamedTuple):
    row: float  # up to which the rows are accepted
    rejection: Rejection


class Readings:
    """The times at which a trajectory is checked, and q at each."""

    def __init__(self, rules: Rules, trajectory: Trajectory) -> None:
        self._rules, self.trajectory = rules, trajectory
        self.times = subdivided(trajectory.times, READINGS)
        self.q = trajectory.at(self.times)

    @cached_property
    def speeds(self) -> Array:
        """The tool's, from each reading to the next."""
        return self._rules.tool_shifts(self.q) / np.diff(self.times)


def broken_limits(rules: Rules, readings: Readings, tool_speeds: float | Array) -> list[tuple[int, str]]:
    """For each kind of limit that is passed, the first reading at which it is, and the words for that.

    `tool_speeds` is one limit, or one from each reading to the next.
    """
    velocities, accelerations, jerks = (readings.trajectory.at(readings.times, order) for order in (1, 2, 3))
    q, (lower, upper) = readings.q, rules.limits
    found = []
    for what, is_kept in {
        "position": (lower - 1e-9 <= q) & (q <= upper + 1e-9),
        "speed": np.abs(velocities) <= OVERSHOOT * rules.speeds,
        "acceleration": np.abs(accelerations) <= OVERSHOOT * rules.accelerations,
        "jerk": np.abs(jerks) <= OVERSHOOT * rules.jerks,
    }.items():
        if not is_kept.all():
            row, joint = np.argwhere(~is_kept)[0]
            found.append((row, f"joint {rules.arm.joint_names[joint]!r} would pass its {what} limit"))
    if np.min(tool_speeds) < np.inf:
        too_fast = np.flatnonzero(readings.speeds > OVERSHOOT * tool_speeds)
        found += [(row, "the tool would go faster than it was asked to") for row in too_fast[:1]]
    return found


def first_refusal(rules: Rules, q: Array, allowance: float = 0.0) -> Refused | None:
    """Of the polyline q, by an obstacle or by any other filter. The allowance adds to a checker's margins."""
    refusals = []
    for check in rules.checks:
        found = _sweep(rules, check, q, allowance) if isinstance(check, Contacts) else _ask(rules, check, q)
        if found is not None:
            refusals.append(found)
            q = q[: int(found.row) + 2]
    return min(refusals, key=lambda refused: refused.row, default=None)


def _sweep(rules: Rules, check: Contacts, q: Array, allowance: float) -> Refused | None:
    """The sweep lets touching parts slide for ever, but a trajectory has to come free."""
    contact, is_apart = check.sweep(q, allowance=allowance), check.without_margin
    if not is_apart(q[0]):
        row = min(_row_after(WAY_OUT, rules, q), contact.place if contact else np.inf)
        if not (verdict := is_apart(Polyline(np.arange(len(q), dtype=np.float64), q)(np.array([row]))[0])):
            return Refused(0.0, explain_rejection(verdict))
    return contact and Refused(contact.place, check.rejection(contact.pair))


def _ask(rules: Rules, accept: Accept, q: Array) -> Refused | None:
    """A filter knows no distances, so it is asked at every point, and at short steps between them."""
    rows = np.arange(len(q), dtype=np.float64)
    shifts = rules.tip_shifts(q)
    turns = np.abs(np.diff(q, axis=0)).max(axis=1)
    swings = 0.3 * rules.joint_space.size * turns  # of an elbow, or a hand
    travel = np.append(0, np.cumsum(np.maximum(shifts, swings)))
    points = np.append(rows[:-1:READINGS], rows[-1])
    asked = subdivided(points, 1 + (np.diff(travel[points.astype(int)]) / FILTER_STEP).astype(np.intp))
    way_out, last_accepted = _row_after(min(WAY_OUT, rules.max_step), rules, q), None
    for row, configuration in zip(asked, Polyline(rows, q)(asked), strict=True):
        if verdict := accept(configuration.copy()):
            last_accepted = row
        elif last_accepted is not None or row >= way_out:
            return Refused(last_accepted or 0.0, explain_rejection(verdict))
    return None


def _row_after(distance: float, rules: Rules, q: Array) -> float:
    """Where a tool has come so far, with turning counted as for max_step; or the last row."""
    steps = np.array([gaps(poses[:-1], poses[1:], "pose") for poses in (tip.fk(q) for tip in rules.tips)])
    turns, shifts = np.linalg.norm(steps.reshape(len(steps), -1, 2, 3), axis=3).max(axis=0).T
    travel = np.cumsum(np.maximum(turns / TURN_PER_STEP, shifts))
    return float(np.interp(distance, np.append(0, travel), np.arange(len(q))))
