"""The check of a finished trajectory. It reads the curve that the controller runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.ik.regions import AllOf
from poe_kinematics.ik.result import explain_rejection
from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.cartesian.curves import Polyline
from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.rules import TURN_PER_STEP, Rules
from poe_kinematics.motion.cartesian.timing import READINGS, Timed
from poe_kinematics.motion.cartesian.tolerance import Tolerance, lengths
from poe_kinematics.types import Accept, Array

OVERSHOOT = 1.005  # of a limit on speed, acceleration or jerk
FILTER_STEP = 1e-3  # metres of motion between two questions to `accept`
WAY_OUT = 0.01  # metres of the tool's motion in which a start that `accept` refuses must become acceptable


class Violation(NamedTuple):
    place: float  # up to which the trajectory is sound
    reason: str


def first_violation_of_motion(rules: Rules, lines: Lines, timed: Timed) -> Violation | None:
    """Of the tolerance, or of a limit."""
    t, places, q = _readings(timed)
    velocities, accelerations, jerks = (timed.trajectory.at(t, derivative) for derivative in (1, 2, 3))
    violations = []
    for what, is_beyond in {
        "position": np.abs(q - np.clip(q, *rules.limits)) > 1e-9,
        "speed": ~(np.abs(velocities) <= OVERSHOOT * rules.speeds),
        "acceleration": ~(np.abs(accelerations) <= OVERSHOOT * rules.accelerations),
        "jerk": ~(np.abs(jerks) <= OVERSHOOT * rules.jerks),
    }.items():
        for row, joint in np.argwhere(is_beyond)[:1]:
            name = rules.arm.joint_names[joint]
            violations.append(Violation(places[row], f"joint {name!r} would pass its {what} limit"))

    poses = lines.poses_at(places)
    for row in np.flatnonzero(~(rules.shares_used(poses, q) <= 1))[:1]:
        turn, shift = lengths(rules.gaps_to(poses[[row]], q[[row]]).reshape(2, 3))
        violations.append(
            Violation(places[row], f"the tool would be {shift:.3g} m and {turn:.3g} rad off its line")
        )
    if rules.tool_speed < np.inf:
        for row in np.flatnonzero(rules.tool_shifts(q) > OVERSHOOT * rules.tool_speed * np.diff(t))[:1]:
            violations.append(Violation(places[row], "the tool would go faster than it was asked to"))
    return min(violations, default=None)


def first_refusal(rules: Rules, timed: Timed) -> Violation | None:
    """By an obstacle, or by any other filter."""
    if rules.accept is None:
        return None
    _, places, q = _readings(timed)
    violation = None
    for check in _each_of(rules.accept):
        found = _sweep(rules, check, q) if isinstance(check, Contacts) else _ask_along(rules, check, q)
        if found is not None:
            row, verdict = found
            place = float(np.interp(row, np.arange(len(places)), places))
            violation = min(
                Violation(place, explain_rejection(verdict).reason), violation or Violation(np.inf, "")
            )
            q = q[: int(row) + 2]
    return violation


def _readings(timed: Timed) -> tuple[Array, Array, Array]:
    t = subdivided(timed.trajectory.times, READINGS)
    return t, timed.places_at(t), timed.trajectory.at(t)


def _each_of(accept: Accept) -> Iterator[Accept]:
    yield from accept.checks if isinstance(accept, AllOf) else [accept]


def _sweep(rules: Rules, check: Contacts, q: Array) -> tuple[float, object] | None:
    """The sweep lets touching parts slide for ever, but a path has to come free."""
    contact, is_apart = check.sweep(q), check.without_margin
    if not is_apart(q[0]):
        row = min(_row_after(WAY_OUT, rules, q), contact[0] if contact else np.inf)
        if not (verdict := is_apart(Polyline(np.arange(len(q), dtype=np.float64), q)(np.array([row]))[0])):
            return 0.0, verdict
    return contact and (contact.place, check.rejection(contact.pair))


def _ask_along(rules: Rules, accept: Accept, q: Array) -> tuple[float, object] | None:
    """A filter knows no distances, so it is asked at every point, and at short steps between them."""
    rows = np.arange(len(q), dtype=np.float64)
    shifts = lengths(np.diff(rules.arm.fk(q)[:, :3, 3], axis=0))
    swings = 0.3 * rules.solver.setup.size * np.abs(np.diff(q, axis=0)).max(axis=1)  # of an elbow, or a hand
    travel = np.append(0, np.cumsum(np.maximum(shifts, swings)))
    points = np.append(rows[:-1:READINGS], rows[-1])
    asked = subdivided(points, 1 + (np.diff(travel[points.astype(int)]) / FILTER_STEP).astype(np.intp))
    way_out, last_accepted = _row_after(min(WAY_OUT, rules.max_step), rules, q), None
    for row, configuration in zip(asked, Polyline(rows, q)(asked), strict=True):
        if verdict := accept(configuration.copy()):
            last_accepted = row
        elif last_accepted is not None or row >= way_out:
            return last_accepted or 0.0, verdict
    return None


def _row_after(distance: float, rules: Rules, q: Array) -> float:
    """Where the tool has come so far, with turning counted as for max_step; or the last row."""
    poses = rules.arm.fk(q)
    steps = Tolerance(1, TURN_PER_STEP).used_by(gaps(poses[:-1], poses[1:], "pose"))
    return float(np.interp(distance, np.append(0, np.cumsum(steps)), np.arange(len(q))))
