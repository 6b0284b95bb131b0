"""Following a moving goal."""

from collections.abc import Callable
from typing import Any

import numpy as np

from poe_kinematics import lie
from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError
from poe_kinematics.ik.goals import TOLERANCES
from poe_kinematics.ik.options import check_keywords, positive
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.kernels.velocity.solve import straight_twist
from poe_kinematics.motion.projection import GoalProjection
from poe_kinematics.motion.velocity import solve_velocity
from poe_kinematics.types import Array, Joints

KEYWORDS = ("goal", "weights", "null_space", "null_gain", "speed_limits", "horizon", *TOLERANCES)
INSTANT = 1e-5  # seconds, for differentiating the trajectory
MOMENT = 1e-3  # the same for poses that come from a search, and have fewer digits


class Tracker:
    """Follows T_sd(t) with V = Ad(X) V_d + gain · log(X), where X = T_sb⁻¹ T_sd.

    The first term keeps pace with the goal, and the second lets the error decay as e^(-gain · t).
    `options` are those of joint_velocity, and ik's two tolerances and goal "position_first".
    An arm with too few joints comes as near as it can.
    """

    def __init__(
        self, arm: Chain, trajectory: Callable[[float], Array], gain: float = 10.0, **options: Any
    ) -> None:
        check_keywords(options, KEYWORDS)
        if not callable(trajectory):
            raise InputError(f"the trajectory must be a function from time to pose, not {trajectory!r:.80}")
        tolerances: Any = {name: options.pop(name) for name in TOLERANCES if name in options}
        self._projection = GoalProjection(arm, options.get("goal", "pose"), tolerances)
        options["goal"] = self._projection.goal
        self._arm, self._trajectory, self._options = arm, trajectory, options
        self._gain = positive(gain, "gain")
        # A bad value is refused now, and not in the control loop.
        solve_velocity(arm, np.clip(0, arm.lower, arm.upper), np.zeros(6), "body", **options)

    def joint_velocity(self, q: Joints, t: float) -> Array:
        q = one_configuration(self._arm, q, "q")
        soon, goal = t + (INSTANT if self._projection.is_plain else MOMENT), self._projection.goal
        T_sb = self._arm.fk(q)
        T_sd, T_sd_soon = (self._projection.pose(self._trajectory(time), q) for time in (t, soon))
        if goal == "pose":
            X = lie.inverse(lie.inverse(T_sd) @ T_sb)
            V_d = -lie.log(lie.inverse(T_sd_soon) @ T_sd) / (soon - t)
            twist, frame = lie.adjoint(X) @ V_d + self._gain * lie.log(X), "body"
        else:  # log(X) is a screw motion, whose v would depend on the turn that this goal leaves free
            pace = straight_twist(T_sd, T_sd_soon, goal) / (soon - t)
            twist, frame = pace + self._gain * straight_twist(T_sb, T_sd, goal), "base"
        return solve_velocity(self._arm, q, twist, frame, may_bend=True, **self._options)
