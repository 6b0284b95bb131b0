"""Inverse velocity kinematics: θ̇ = J†V."""

import math
from numbers import Real
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.chain import Chain, as_chain
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.anatomy import anatomy_of, scaled_jacobians
from poe_kinematics.ik.goals import ROWS
from poe_kinematics.ik.options import positive
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.kernels.velocity.solve import LimitedArm, exact_velocity
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion.inertia import mass_matrix, potential_gradient
from poe_kinematics.motion.rate_limits import per_joint
from poe_kinematics.types import Array, Joints

NEARLY_SINGULAR = 0.01  # below this singular value, the gain 1/σ gives way to σ/0.01²
NULL_SPACE_OBJECTIVES = ("potential", "limits")
NO_DIMENSION = 1e-4  # a singular value that is never larger comes of a rounded angle, such as 1.5708
PARTS = {"all": slice(0, 6), "angular": slice(0, 3), "linear": slice(3, 6)}

_limited_arms: WeakKeyDictionary[Chain, LimitedArm] = WeakKeyDictionary()
_ranks: WeakKeyDictionary[Chain, dict[str, int]] = WeakKeyDictionary()


def joint_velocity(
    arm: Chain,
    q: Joints,
    twist: ArrayLike,
    frame: str = "body",
    weights: ArrayLike | None = None,
    *,
    null_space: str | None = None,
    null_gain: float = 1.0,
    speed_limits: ArrayLike | None = None,
    horizon: float | None = None,
    goal: str = "pose",
) -> Array:
    """The joint velocities that give the tip a twist (ω, v), in one of the Jacobian's frames.

    weights: a vector or matrix W, or "inertia"; of all solutions, that with the least θ̇ᵀ W θ̇ is chosen.
    null_space: "potential" lowers the potential energy, "limits" keeps clear of them; at a rate of null_gain.
    speed_limits: "model", or one number, or one for each joint.
    horizon: seconds for which the result can be kept up without passing a position limit.
    goal: "pose"; "axis", which frees the roll about the tip's z; or "position", which frees every turn.

    With speed_limits or a horizon, the tip gets a share of the twist, from all to none, but no other twist.
    A twist that is held then comes to rest before a singularity too.

    >>> arm = Chain.from_screws([[0, 0, 1, 0, 0, 0], [0, 0, 1, 0, -1, 0]], np.eye(4))
    >>> joint_velocity(arm, [0, 0], [0, 0, 1, 0, -3, 0], frame="space").round(6)
    array([-2.,  3.])
    """
    return solve_velocity(arm, q, twist, frame, weights, null_space, null_gain, speed_limits, horizon, goal)


def solve_velocity(
    arm: Chain,
    q: Joints,
    twist: ArrayLike,
    frame: str,
    weights: ArrayLike | None = None,
    null_space: str | None = None,
    null_gain: float = 1.0,
    speed_limits: ArrayLike | None = None,
    horizon: float | None = None,
    goal: str = "pose",
    may_bend: bool = False,
) -> Array:
    """joint_velocity. With may_bend, limits do not stop an arm with too few joints from doing what it can."""
    q = one_configuration(as_chain(arm), q, "q")
    if not isinstance(goal, str) or goal not in ROWS:
        raise InputError(unknown_name("goal", goal, ROWS))
    if type(null_gain) is not float and not isinstance(null_gain, Real):
        raise InputError(f"null_gain must be a positive number, not {null_gain!r:.80}")
    is_limited = speed_limits is not None or horizon is not None
    has_self_motion = weights is not None or null_space is not None
    if not is_limited and not has_self_motion and goal == "pose":
        velocity = exact_velocity(arm, q, twist, frame, NEARLY_SINGULAR)
        if velocity is not None:
            return velocity

    preferred = spare = None  # self-motions, for the weights and for null_space
    if has_self_motion or not is_limited:
        J, V = _task(arm, q, twist, frame, goal)
        U, sigma, Vt = np.linalg.svd(J)
        gains = sigma / np.maximum(sigma, NEARLY_SINGULAR) ** 2
        velocity = (V @ U[:, : len(sigma)] * gains) @ Vt[: len(sigma)]
        N = Vt[np.count_nonzero(sigma > 1e-9) :].T  # its columns do not move the tip
        if weights is not None:
            NtW = N.T @ _weight_matrix(arm, q, weights)
            preferred = -N @ np.linalg.lstsq(NtW @ N, NtW @ velocity, rcond=None)[0]
        if null_space is not None:
            downhill = -_gradient(arm, q, null_space)
            spare = positive(null_gain, "null_gain") * N @ (N.T @ downhill)
        if not is_limited:
            return velocity + sum(motion for motion in (preferred, spare) if motion is not None)

    speeds: float | Array = math.inf
    if type(speed_limits) in (int, float):  # an array would take longer than all the rest
        speeds = positive(speed_limits, "speed_limits")
    elif speed_limits is not None:
        speeds = per_joint(speed_limits, "speed_limits", arm.speed_limits)
    seconds = 0.0 if horizon is None else positive(horizon, "horizon")
    return limited_arm(arm).velocity(q, twist, frame, goal, speeds, seconds, may_bend, preferred, spare)


def limited_arm(arm: Chain) -> LimitedArm:
    if (limited := _limited_arms.get(arm)) is None:
        # The singular values of an arm shorter than a metre are small everywhere.
        least_sigma = NEARLY_SINGULAR * min(anatomy_of(model_of(arm)).size, 1)
        limited = _limited_arms[arm] = LimitedArm(arm, arm.lower, arm.upper, least_sigma)
    return limited


class Manipulability(NamedTuple):
    """Three floats, or for a batch three (N,) arrays."""

    volume: Any  # the product of the Jacobian's singular values: Yoshikawa's measure
    condition: Any  # the largest over the least; infinite at a singularity
    least: Any


def manipulability(arm: Chain, q: Joints, part: str = "all") -> Manipulability:
    """How freely the tip moves, from the body Jacobian's "linear" rows, its "angular" ones, or "all".

    Only the directions that the arm has count: a planar one is not singular for keeping to its plane.
    q may be an (N, n) batch.
    """
    if not isinstance(part, str) or part not in PARTS:
        raise InputError(unknown_name("part", part, PARTS))
    J, rank = as_chain(arm).jacobian(q, "body")[..., PARTS[part], :], _dimensions(arm)[part]
    sigma = np.linalg.svd(J, compute_uv=False)[..., :rank] if rank else np.zeros((*J.shape[:-2], 1))
    if sigma.ndim == 1:  # plain floats are several times as fast
        values = sigma.tolist()
        return Manipulability(
            math.prod(values), values[0] / values[-1] if values[-1] else math.inf, values[-1]
        )
    least = sigma[:, -1]
    condition = np.divide(sigma[:, 0], least, out=np.full(len(least), np.inf), where=least > 0)
    return Manipulability(sigma.prod(axis=1), condition, least)


def _dimensions(arm: Chain) -> dict[str, int]:
    """The rank of each part of the Jacobian, away from singularities."""
    if (ranks := _ranks.get(arm)) is None:
        J = scaled_jacobians(anatomy_of(model_of(arm)))
        ranks = _ranks[arm] = {
            part: int((np.linalg.svd(J[:, rows], compute_uv=False) > NO_DIMENSION).sum(axis=1).max())
            for part, rows in PARTS.items()
        }
    return ranks


def _task(arm: Chain, q: Array, twist: ArrayLike, frame: str, goal: str) -> tuple[Array, Array]:
    """The rows of J θ̇ = V that the goal cares about."""
    J, V = arm.jacobian(q, frame), real_array(twist, "the twist")
    if V.shape != (6,):
        raise InputError(f"the twist must hold 6 numbers, but has shape {V.shape}")
    if goal == "pose":
        return J, V
    T_base_tip = arm.fk(q)
    if frame == "space":
        V = lie.adjoint(lie.inverse(T_base_tip)) @ V
    elif frame == "base":
        V = np.ravel(V.reshape(2, 3) @ T_base_tip[:3, :3])
    return arm.jacobian(q, "body")[ROWS[goal]], V[ROWS[goal]]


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


def _gradient(arm: Chain, q: Array, objective: str) -> Array:
    if not isinstance(objective, str) or objective not in NULL_SPACE_OBJECTIVES:
        raise InputError(unknown_name("null_space", objective, NULL_SPACE_OBJECTIVES))
    if objective == "potential":
        return potential_gradient(arm, q)
    limited = np.isfinite(arm.upper - arm.lower) & (arm.upper > arm.lower)
    lower, upper = np.where(limited, arm.lower, q - 1), np.where(limited, arm.upper, q + 1)
    # Of half the squared share of the way to a limit.
    return (2 * q - lower - upper) * 2 / (upper - lower) ** 2
