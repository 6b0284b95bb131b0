"""The limits of speed, acceleration and jerk that a call was given, one for each joint."""

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.model.articulated import Articulated
from poe_kinematics.types import Array


def rate_limits(
    arm: Articulated, speeds: ArrayLike, accelerations: ArrayLike, jerks: ArrayLike
) -> tuple[Array, Array, Array]:
    """From the three keywords. An unknown speed or acceleration is 1, and an unknown jerk infinite."""
    return (
        known_or(1.0, per_joint(speeds, "speed_limits", arm.speed_limits)),
        known_or(1.0, per_joint(accelerations, "acceleration_limits", arm.acceleration_limits)),
        per_joint(jerks, "jerk_limits", arm.jerk_limits, infinite=True),
    )


def per_joint(limits: ArrayLike, name: str, of_model: Array, infinite: bool = False) -> Array:
    """From "model", or one number, or one for each joint. With `infinite`, a joint may have no limit."""
    if isinstance(limits, str) and limits == "model":
        return of_model
    values, dof = real_array(limits, f'{name}, unless "model",', finite=not infinite), len(of_model)
    if values.shape not in [(), (dof,)] or not values.min() > 0:
        raise InputError(f"{name} must be one positive number, or {dof}, not {values.tolist()}")
    return np.broadcast_to(values, dof)


def known_or(default: float, limits: Array) -> Array:
    """The default stands in for the limits that are unknown."""
    return np.where(np.isfinite(limits), limits, default)
