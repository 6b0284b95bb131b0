"""From the search's staircase to a smooth way, as near to the nominal poses as the obstacles allow.

Gauss–Newton steps on all the rows at once minimise

    Σ |offset|² + Σ stiffness · (q'' - what the path's own bend asks)² + Σ drag · q'²

Each row meets only its neighbours, so the system is banded. Where a row strays into something, a cutting
plane holds it back from then on. Where a joint is too fast for the tool's speed, its stiffness or drag grows.
"""

from typing import NamedTuple

import numpy as np

from poe_kinematics.kernels.look_ahead.cutting_planes import cutting_planes
from poe_kinematics.kernels.look_ahead.room import Room
from poe_kinematics.motion.cartesian.look_ahead.banded import HARD, Cuts, add_blocks, step_within
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.types import Array

# Weights, beside 1 for an offset and HARD for a tight entry.
ANCHOR = 0.1  # the staircase's self-motion, which nothing else would decide
DAMPING, MOST_DAMPING = 0.01, 10  # a step. It grows when the steps swing back and forth
LAST_POSE, NEARLY_NOMINAL = 30, 0.02  # the end's offset, once it is that small

# Metres: the scale on which an offset changes. At first, with a speed and with none; and at most.
SMOOTHNESS, UNTIMED_SMOOTHNESS, MOST_SMOOTHNESS = 0.012, 0.035, 0.2
UNEXPLAINED = 0.2  # of the path's own bend, which its linear model may miss
SINGULAR = 0.1  # a direction with a smaller singular value counts as self-motion
SPEED_SHARE, ACCELERATION_SHARE, JERK_SHARE = 0.9, 0.6, 0.35  # of the limits. The path itself needs some too
MARGIN, MARGIN_SHARE = 6e-3, 0.025  # beyond a cut: in radians, and at most of the least tolerance
NARROWING = 0.7  # of the margin, when a gap is too narrow for it
LEAST_WEIGHT = 0.3  # of an entry with much more room than another
LONGEST_STEP, SETTLED = 0.5, 0.01  # radians
MOST_ROUNDS, STIFFENING_ROUNDS = 40, 20


class Pace(NamedTuple):
    """What the path itself asks for, from row to row."""

    spacing: float  # metres
    periods: Array  # seconds; infinite where no speed is asked
    bends: Array  # the second differences of the poses, as offsets


class Smoothing:
    def __init__(self, rules: PathRules, room: Room, stairs: Array, pace: Pace) -> None:
        self._rules, self._room, self._stairs = rules, room, stairs
        entries = [*rules.room]
        sizes = [*rules.room.values()] / room.units[entries]
        self._weights = np.full(6, HARD)  # equal shares of two tolerances cost the same
        self._weights[entries] = np.maximum(sizes.min(initial=np.inf) / sizes, LEAST_WEIGHT) ** 2
        self._margin = self._first_margin = min(MARGIN, MARGIN_SHARE * sizes.min(initial=np.inf))
        self._bends, periods = pace.bends, pace.periods[:, None]
        self._most_steps = SPEED_SHARE * rules.speeds * periods
        self._most_bends = ACCELERATION_SHARE * rules.accelerations * periods[:-1] * periods[1:]
        self._most_jerks = JERK_SHARE * rules.jerks * periods[1:-1] ** 3
        scale = np.where(periods[1:] < np.inf, SMOOTHNESS, UNTIMED_SMOOTHNESS) / pace.spacing
        self._most_stiffness = min((MOST_SMOOTHNESS / pace.spacing) ** 4, HARD**2)
        self._stiffness = np.minimum(scale**4, self._most_stiffness).repeat(rules.arm.dof, axis=1)
        self._drag, self._damping = np.zeros(self._most_steps.shape), DAMPING
        self._cuts = Cuts(np.zeros(0, np.intp), stairs[:0], np.zeros(0))

    def rows(self) -> Array:
        """The last that were free all the way."""
        free = q = self._stairs
        step = np.zeros_like(q)
        for number in range(MOST_ROUNDS):
            stepped, asked = self._stepped(q)
            if number > 2 and np.vdot(step, stepped - q) < 0:
                self._damping = min(4 * self._damping, MOST_DAMPING)
            step, q = stepped - q, stepped
            moved = np.abs(step).max()  # a step that is cut short leaves some of the stairs in q
            was_stiffened = (
                number < STIFFENING_ROUNDS and moved < 0.9 * LONGEST_STEP and self._stiffen(q, asked)
            )
            cuts = Cuts(
                *cutting_planes(self._room, self._stairs, q, 0.7 * self._first_margin, scans=number == 0)
            )
            if not len(cuts.rows):
                free = q
                if moved < SETTLED and not was_stiffened:
                    break
            elif moved < SETTLED:
                self._margin = max(NARROWING * self._margin, self._first_margin / 10)
            self._cuts = self._cuts.joined(cuts)
        return free

    def _stepped(self, q: Array) -> tuple[Array, Array]:
        """The next rows, and the second differences that the path's bends ask of the joints."""
        (offsets, J), identity = self._room.linearised(q), np.eye(q.shape[1])
        weighted = J * self._weights
        if np.abs(offsets[-1]).max() < NEARLY_NOMINAL:
            weighted[-1] = J[-1] * np.minimum(LAST_POSE * self._weights, HARD)
        inverse = np.linalg.inv(J @ J.transpose(0, 2, 1) + SINGULAR**2 * identity)
        anchor = ANCHOR * SINGULAR**4 * inverse @ inverse  # it projects onto the self-motion
        asked = (inverse[1:-1] @ J[1:-1] @ self._bends[..., None])[..., 0]

        blocks = weighted @ J.transpose(0, 2, 1) + anchor + self._damping * identity
        pulls = (weighted @ offsets[..., None] + anchor @ (self._stairs - q)[..., None])[..., 0]
        pulls -= np.diff(_padded(self._stiffness * (np.diff(q, 2, axis=0) - asked), 2), 2, axis=0)
        pulls += np.diff(_padded(self._drag * np.diff(q, axis=0), 1), axis=0)
        cuts = self._cuts.joined(self._limits_near(q))
        step = step_within(cuts, cuts.shortfalls(q) + self._margin, self._bands(blocks), pulls)
        stepped = self._room.settled(q + step * LONGEST_STEP / max(np.abs(step).max(), LONGEST_STEP))
        stepped[0] = q[0]
        return stepped, asked

    def _bands(self, blocks: Array) -> Array:
        """The Hessian, as (band, row, joint). Locked joints are too heavy to move."""
        (count, dof), stiffness, drag = blocks.shape[:2], _padded(self._stiffness, 2), _padded(self._drag, 1)
        bands = np.zeros((2 * dof + 1, count, dof))
        add_blocks(bands, blocks)
        bands[0] += stiffness[:-2] + 4 * stiffness[1:-1] + stiffness[2:] + drag[:-1] + drag[1:]
        bands[0][:, np.equal(*self._rules.limits)] += HARD**4
        bands[dof] = -2 * (stiffness[1:-1] + stiffness[2:]) - drag[1:]
        bands[2 * dof] = stiffness[2:]
        return bands

    def _stiffen(self, q: Array, asked: Array) -> bool:
        """Whether any joint was too fast."""
        bends, slack = np.diff(q, 2, axis=0) - asked, UNEXPLAINED * np.abs(asked)
        bending = np.abs(bends) / (self._most_bends + slack)
        jerking = np.abs(np.diff(bends, axis=0)) / (self._most_jerks + slack[:-1] + slack[1:])
        bending[1:] = np.maximum(bending[1:], jerking)
        racing = np.abs(np.diff(q, axis=0)) / self._most_steps
        if max(bending.max(), racing.max()) <= 1:
            return False
        padded = _padded(bending, 1)
        nearby = np.maximum(bending, np.maximum(padded[:-2], padded[2:]))
        self._stiffness = np.minimum(
            self._stiffness * np.clip(1.25 * nearby, 1, 2) ** 2, self._most_stiffness
        )
        self._drag = np.where(racing > SPEED_SHARE, 2 * self._drag + 0.5, self._drag)
        return True

    def _limits_near(self, q: Array) -> Cuts:
        lower, upper = self._rules.limits
        bounds, signs = np.array([lower, -upper]), np.array([1, -1])
        sides, rows, joints = np.nonzero(
            (signs[:, None, None] * q - bounds[:, None] < LONGEST_STEP) & (lower < upper)
        )
        return Cuts(rows, signs[sides, None] * np.eye(q.shape[1])[joints], bounds[sides, joints])


def _padded(rows: Array, count: int) -> Array:
    zeros = np.zeros((count, rows.shape[1]))
    return np.concatenate([zeros, rows, zeros])
