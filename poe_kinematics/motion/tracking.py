"""Following a moving goal."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.chain import Chain
from poe_kinematics.ik.options import positive
from poe_kinematics.motion.velocity import joint_velocity
from poe_kinematics.types import Array

INSTANT = 1e-5  # seconds, for differentiating the trajectory


class Tracker:
    """Follows T_sd(t) with V = Ad(X) V_d + gain · log(X), where X = T_sb⁻¹ T_sd.

    The first term keeps pace with the goal, and the second lets the error decay as e^(-gain · t).
    `options` are those of joint_velocity.
    """

    def __init__(
        self, arm: Chain, trajectory: Callable[[float], Array], gain: float = 10.0, **options: Any
    ) -> None:
        self._arm, self._trajectory, self._options = arm, trajectory, options
        self._gain = positive(gain, "gain")

    def joint_velocity(self, q: ArrayLike, t: float) -> Array:
        T_sd, soon = self._trajectory(t), t + INSTANT
        X = lie.inverse(lie.inverse(T_sd) @ self._arm.fk(q))
        V_d = -lie.log(lie.inverse(self._trajectory(soon)) @ T_sd) / (soon - t)
        twist = lie.adjoint(X) @ V_d + self._gain * lie.log(X)
        return joint_velocity(self._arm, q, twist, "body", **self._options)
