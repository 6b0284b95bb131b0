"""Inverse velocity kinematics: θ̇ = J†V."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.options import positive
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.motion.velocity import exact_velocity
from poe_kinematics.motion.inertia import mass_matrix, potential_gradient
from poe_kinematics.motion.rate_limits import per_joint
from poe_kinematics.types import Array

NEARLY_SINGULAR = 0.01  # below this singular value, the gain 1/σ gives way to σ/0.01²
PARTS = {"all": slice(0, 6), "angular": slice(0, 3), "linear": slice(3, 6)}


def joint_velocity(
    arm: Chain,
    q: ArrayLike,
    twist: ArrayLike,
    frame: str = "body",
    weights: ArrayLike | None = None,
    *,
    null_space: str | None = None,
    null_gain: float = 1.0,
    speed_limits: ArrayLike | None = None,
    horizon: float | None = None,
) -> Array:
    """The joint velocities that give the tip a twist (ω, v), in one of the Jacobian's frames.

    weights: a vector or matrix W, or "inertia"; of all solutions, that with the least θ̇ᵀ W θ̇ is chosen.
    null_space: "potential" lowers the potential energy, "limits" keeps clear of them; at a rate of null_gain.
    speed_limits: "model", or one number, or one for each joint.
    horizon: seconds for which the result can be kept up without passing a position limit.
    Limits slow the twist down, and never turn it.

    >>> arm = Chain.from_screws([[0, 0, 1, 0, 0, 0], [0, 0, 1, 0, -1, 0]], np.eye(4))
    >>> joint_velocity(arm, [0, 0], [0, 0, 1, 0, -3, 0], frame="space").round(6)
    array([-2.,  3.])
    """
    velocity = exact_velocity(arm, q, twist, frame, NEARLY_SINGULAR)
    if velocity is None:
        U, sigma, Vt = np.linalg.svd(arm.jacobian(q, frame), full_matrices=False)
        velocity = (real_array(twist, "the twist") @ U * sigma / np.maximum(sigma, NEARLY_SINGULAR) ** 2) @ Vt
    if weights is None and null_space is None and speed_limits is None and horizon is None:
        return velocity

    q, spare = real_array(q, "q"), np.zeros(arm.dof)
    if weights is not None or null_space is not None:
        _, sigma, Vt = np.linalg.svd(arm.jacobian(q, frame))
        N = Vt[np.count_nonzero(sigma > 1e-9) :].T  # its columns do not move the tip
        if weights is not None:
            NtW = N.T @ _weight_matrix(arm, q, weights)
            velocity = velocity - N @ np.linalg.lstsq(NtW @ N, NtW @ velocity, rcond=None)[0]
        if null_space is not None:
            spare = -positive(null_gain, "null_gain") * N @ (N.T @ _gradient(arm, q, null_space))

    highest = np.full(arm.dof, math.inf)
    if speed_limits is not None:
        highest = per_joint(speed_limits, "speed_limits", arm.speed_limits)
    lowest = -highest
    if horizon is not None:  # a joint that is outside its limits may still come back
        lowest = np.clip((arm.lower - q) / positive(horizon, "horizon"), lowest, 0)
        highest = np.clip((arm.upper - q) / horizon, 0, highest)
    velocity = velocity * _share_that_fits(velocity, lowest, highest)
    return velocity + spare * _share_that_fits(spare, lowest - velocity, highest - velocity)


class Manipulability(NamedTuple):
    volume: float  # the product of the Jacobian's singular values: Yoshikawa's measure
    condition: float  # the largest over the least; infinite at a singularity
    least: float


def manipulability(arm: Chain, q: ArrayLike, part: str = "all") -> Manipulability:
    """How freely the tip moves, from the body Jacobian's "linear" rows, its "angular" ones, or "all"."""
    if part not in PARTS:
        raise InputError(unknown_name("part", part, PARTS))
    sigma = np.linalg.svd(arm.jacobian(q, "body")[PARTS[part]], compute_uv=False).tolist()
    return Manipulability(math.prod(sigma), sigma[0] / sigma[-1] if sigma[-1] else math.inf, sigma[-1])


def _weight_matrix(arm: Chain, q: Array, weights: ArrayLike) -> Array:
    if isinstance(weights, str) and weights == "inertia":
        return mass_matrix(arm, q)
    W = real_array(weights, 'weights, unless "inertia",')
    W = np.diag(W) if W.ndim == 1 else W
    if W.shape != (arm.dof, arm.dof) or not np.allclose(W, W.T) or np.linalg.eigvalsh(W)[0] <= 0:
        raise InputError(
            f"weights must be {arm.dof} positive numbers, or a symmetric positive definite matrix"
        )
    return W


def _gradient(arm: Chain, q: Array, aim: str) -> Array:
    if aim == "potential":
        return potential_gradient(arm, q)
    if aim != "limits":
        raise InputError(unknown_name("null_space", aim, ["potential", "limits"]))
    limited = np.isfinite(arm.upper - arm.lower) & (arm.upper > arm.lower)
    lower, upper = np.where(limited, arm.lower, q - 1), np.where(limited, arm.upper, q + 1)
    # Of half the squared share of the way to a limit.
    return (2 * q - lower - upper) * 2 / (upper - lower) ** 2


def _share_that_fits(velocity: Array, lowest: Array, highest: Array) -> float:
    moving = np.abs(velocity) > 1e-12  # rounding must not stop an arm that has a joint resting on its limit
    shares = np.where(velocity > 0, highest, lowest)[moving] / velocity[moving]
    return max(float(shares.min(initial=1)), 0)
