"""What both mechanisms have: named actuators with limits, and goals that they cannot meet."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.ik.result import Status, explain_limit
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.model.screws import named_joints
from poe_kinematics.types import Array


class Unattainable(InputError):
    """A pose that the mechanism cannot take, or actuator values that no pose fits."""

    def __init__(self, message: str, status: Status = Status.OUT_OF_REACH) -> None:
        super().__init__(message)
        self.status = status


class Actuated:
    def __init__(self, count: int, limits: ArrayLike | None, names: Sequence[str]) -> None:
        """`limits` is one (lower, upper) for all the actuators, or one for each."""
        is_one_pair = np.array(limits, dtype=object).shape == (2,)
        self._joints = named_joints(count, names, np.array([limits] * count) if is_one_pair else limits)

    @property
    def joint_names(self) -> tuple[str, ...]:
        return tuple(joint.name for joint in self._joints)

    @property
    def lower(self) -> Array:
        return np.array([joint.lower for joint in self._joints])

    @property
    def upper(self) -> Array:
        return np.array([joint.upper for joint in self._joints])

    def _read(self, values: ArrayLike, name: str) -> Array:
        array = real_array(values, name)
        if array.shape != (len(self._joints),):
            raise InputError(f"{name} must hold {len(self._joints)} numbers, but has shape {array.shape}")
        return array

    def _within_limits(self, values: Array) -> Array:
        legal = np.clip(values, self.lower, self.upper)
        worst = int(np.abs(values - legal).argmax())
        if abs(values[worst] - legal[worst]) > 1e-10:
            joint = self._joints[worst]
            reason = explain_limit(joint.name, values[worst], joint.lower, joint.upper)
            raise Unattainable(reason, Status.OUTSIDE_LIMITS)
        return legal
