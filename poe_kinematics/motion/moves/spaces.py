"""The free spaces in which the kernels search, shorten and round."""

import math
from functools import cached_property

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.lie import inverse, log
from poe_kinematics.motion.moves.goals import Goals
from poe_kinematics.motion.moves.rules import MoveRules
from poe_kinematics.motion.moves.tuning import TUNING
from poe_kinematics.types import Array


class Spaces:
    """For the ways from `origin`, which is the start or just beside it, to the goals."""

    def __init__(self, rules: MoveRules, origin: Array, goals: Goals) -> None:
        self._rules, self._origin, self._goals = rules, origin, goals
        self.strides = TUNING.filter_stride * np.where(rules.slides, 0.5, 1.0)
        # How far a joint may go beyond where it starts and may end. Limits of ±1e16 are as good as none.
        ends, setup = np.vstack([origin, goals.rows]), rules.joint_space
        beyond = np.where(rules.slides, 10 * max(setup.size, 1), 1.5 * math.pi)
        self._bounds = np.clip(
            [ends.min(axis=0) - beyond, ends.max(axis=0) + beyond], setup.lower, setup.upper
        )

    def for_straight_moves(self) -> FreeSpace:
        return self._space(TUNING.least_clearance, None)

    def for_search(self, attempt: int) -> FreeSpace:
        """Levelling is only a guess, and may hide the one way there is. So each third search does without."""
        return self._space(self._clearance(attempt, 1.0), None if attempt % 3 == 2 else self._levelling)

    def for_corners(self, attempt: int) -> FreeSpace:
        return self._space(self._clearance(attempt, 0.5), None)

    def _clearance(self, attempt: int, share: float) -> Array:
        return np.maximum(share * TUNING.narrowing**attempt * self._clearances, TUNING.least_clearance)

    def _space(self, clearance: float | Array, levelling: Array | None) -> FreeSpace:
        rules = self._rules
        obstacles = rules.obstacles(clearance)
        return FreeSpace(
            rules.arm,
            rules.start,
            self._bounds,
            rules.weights,
            obstacles,
            rules.filter,
            self.strides,
            levelling,
        )

    @cached_property
    def _clearances(self) -> Array:
        if (checker := self._rules.checker) is None:
            return np.zeros(0)
        ends = self._origin, *self._goals.postures
        return np.min([checker.compiled.clearances(q, 2 * TUNING.clearance) for q in ends], axis=0) / 2

    @cached_property
    def _levelling(self) -> Array | None:
        """A filter does not say what it wants, so the likely ones are tried, and one is kept if it helps."""
        if self._rules.filter is None or not isinstance(self._rules.arm, Chain):
            return None
        first, last = self._rules.arm.fk(np.array([self._origin, self._goals.rows[0]]))
        best, most = None, 2 * self._space(0.0, None).accepted_samples(TUNING.probes) + 1
        for levelling in _levellings(first[:3, :3], last[:3, :3], log(last @ inverse(first))[:3]):
            if (accepted := self._space(0.0, levelling).accepted_samples(TUNING.probes)) > most:
                best, most = levelling, accepted + 2
        return best


def _levellings(first: Array, last: Array, turn: Array) -> list[Array]:
    """The tool may turn only about one of the base's axes, or about that of its turn from start to goal; or
    not at all. What it holds to is midway between its two orientations.
    """
    x, y, z, none = *np.eye(3), np.zeros(3)
    pairs = [(z, none), (x, none), (y, none), (_unit(turn), none), (z, x)]
    return [np.array([[_unit(each @ (first + last)) for each in pair], pair]) for pair in pairs]


def _unit(vector: Array) -> Array:
    return vector / (np.linalg.norm(vector) or 1.0)
