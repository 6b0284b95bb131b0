"""Orientations spread evenly over those that an arm can have."""

from numbers import Integral

import numpy as np

from poe_kinematics import lie
from poe_kinematics.chain import Chain, as_chain
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy
from poe_kinematics.types import Array

MOST = 100_000
ON_A_CIRCLE, ON_A_SPHERE, IN_SPACE = 36, 100, 200  # by default


def spread_orientations(arm: Chain, count: int | None = None, goal: str = "pose") -> Array:
    """(count, 4, 4), all at the origin."""
    if not isinstance(goal, str) or goal not in ("pose", "axis"):
        raise InputError(unknown_name("goal", goal, ["pose", "axis"]))
    if count is not None and not (isinstance(count, Integral) and 0 < count <= MOST):
        raise InputError(f"orientations must be a whole number from 1 to {MOST}, not {count!r}")
    home, origin = as_chain(arm).home.copy(), np.zeros(3)
    home[:3, 3] = 0
    axes = [screw[:3] for screw in arm.screws if screw[:3].any()]
    if not axes:
        return home[None]
    if np.abs(np.cross(axes, axes[0])).max() < 1e-5:  # a planar arm, or a SCARA
        angles = np.linspace(0, 2 * np.pi, count or ON_A_CIRCLE, endpoint=False)
        return np.array([lie.exp([*angle * axes[0], 0, 0, 0]) @ home for angle in angles])

    # Spirals: equal steps of a quantity that measures area or volume, and irrational steps of the angles.
    steps = np.arange(count or (ON_A_SPHERE if goal == "axis" else IN_SPACE)) + 0.5
    shares = steps / len(steps)
    if goal == "axis":
        tilts, headings = np.arccos(1 - 2 * shares), np.pi * (1 + np.sqrt(5)) * steps
        return np.array([pose_from_rpy(origin, rpy) for rpy in np.c_[np.zeros(len(steps)), tilts, headings]])
    first = np.sqrt(shares) * np.exp(2j * np.pi * steps / np.sqrt(2))
    second = np.sqrt(1 - shares) * np.exp(2j * np.pi * steps / 1.533751168755204)  # ψ⁴ = ψ + 4
    quaternions = np.c_[first.imag, first.real, second.imag, second.real]
    return np.array([pose_from_quaternion(origin, xyzw, "an orientation") for xyzw in quaternions])
