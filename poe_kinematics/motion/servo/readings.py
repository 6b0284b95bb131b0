"""The joints' measured positions, and what they show by themselves: their age, and how fast the arm moves."""

import math
from numbers import Real

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.motion.servo.history import SAME_PLACE, distance
from poe_kinematics.motion.servo.step import Fault, ServoStatus
from poe_kinematics.motion.trajectory.rules import joint_space_of
from poe_kinematics.tree import Tree
from poe_kinematics.types import Array, Joints

STEADY = 0.08  # seconds for which readings must agree, to show an arm at rest
SMOOTHING = 0.05  # seconds, of the arm's speed


class Readings:
    def __init__(self, arm: Chain | Tree, q: Array, period: float, timeout: float) -> None:
        self._arm, self._period, self._timeout = arm, period, timeout
        periodic = np.isin(np.arange(arm.dof), list(joint_space_of(arm, "pose", {}).periodic))
        self._wraps = periodic & np.isinf(arm.upper - arm.lower)
        self.q = self._still_at = q
        self.age = self.speed = self._still_for = 0.0
        self._smoothed: Array | None = None
        self._flaw = ""

    def take(self, q: Joints, age: float, near: Array | None) -> None:
        """Continuous joints are moved by whole turns to lie `near` there."""
        try:
            if not (isinstance(age, Real) and float(age) >= 0):
                raise InputError(f"the joint state's age must be zero or more, not {age!r:.80}")
            q = one_configuration(self._arm, q, "the joint state")
        except InputError as error:
            self._flaw = str(error)
            return
        turns = 0 if near is None else np.round((q - near) / math.tau) * self._wraps
        self.q, self.age, self._flaw = q - math.tau * turns, float(age), ""
        if distance(self.q, self._still_at) > SAME_PLACE or self.fault:
            self._still_at, self._still_for = self.q, 0.0

    def tick(self, are_trusted: bool) -> None:
        self.age, self._still_for = self.age + self._period, self._still_for + self._period
        before = self.q if self._smoothed is None or not are_trusted else self._smoothed
        after = before - math.expm1(-self._period / SMOOTHING) * (self.q - before)
        self._smoothed, self.speed = after if are_trusted else None, distance(before, after) / self._period

    @property
    def fault(self) -> Fault | None:
        if self._flaw:
            return ServoStatus.BAD_STATE, self._flaw
        return (ServoStatus.STALE_STATE, "the joint state is stale") if self.age > self._timeout else None

    @property
    def are_steady(self) -> bool:
        return self._still_for - self.age >= STEADY and not self.fault
