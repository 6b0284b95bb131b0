"""What a Chain and a Tree have in common: joints, their limits, and links."""

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.model.model import Model
from poe_kinematics.types import Array


class Articulated:
    __slots__ = ()
    _model: Model

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The entries of q. Mimic joints are not among them."""
        return tuple(joint.name for joint in self._model.joints)

    @property
    def dof(self) -> int:
        return len(self._model.joints)

    @property
    def lower(self) -> Array:
        return read_only([joint.lower for joint in self._model.joints])

    @property
    def upper(self) -> Array:
        return read_only([joint.upper for joint in self._model.joints])

    @property
    def speed_limits(self) -> Array:
        """In rad/s or m/s. Infinite where unknown."""
        return read_only([joint.speed for joint in self._model.joints])

    @property
    def acceleration_limits(self) -> Array:
        """In rad/s² or m/s². Infinite where unknown."""
        return read_only([joint.acceleration for joint in self._model.joints])

    @property
    def jerk_limits(self) -> Array:
        """In rad/s³ or m/s³. Infinite where unknown."""
        return read_only([joint.jerk for joint in self._model.joints])

    @property
    def base_frame(self) -> str:
        return self._model.base_frame

    @property
    def link_names(self) -> tuple[str, ...]:
        return tuple(self._model.links)


def model_of(robot: Articulated) -> Model:
    return robot._model


def read_only(values: ArrayLike) -> Array:
    array = np.array(values)
    array.flags.writeable = False
    return array
