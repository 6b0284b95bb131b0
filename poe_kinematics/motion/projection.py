"""What a controller should steer for, where the goal leaves it a choice."""

from typing import Any

from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.ik.goals import Conditions, check_goal
from poe_kinematics.ik.options import Options
from poe_kinematics.kernels.arrays import rigid_pose


class GoalProjection:
    """It replaces a pose by one that meets the goal, and that the arm can take from here."""

    def __init__(self, arm: Chain, goal: str, tolerances: Options) -> None:
        check_goal(goal)
        self._arm, self._is_position_first = arm, goal == "position_first"
        self.is_plain = not (tolerances or self._is_position_first)  # then nothing is replaced
        self.goal = goal  # to steer with: "pose", "axis" or "position"
        if not self.is_plain:
            self._solver = solver_of(arm, goal, tolerances)
            self.goal = Conditions.of(self._solver.setup).plain_goal
        if self._is_position_first:
            self._position_solver = solver_of(arm, "position", Options(method="newton"))

    def pose(self, T_base_target: Any, q: ArrayLike) -> Any:
        if self.is_plain:
            return T_base_target
        if (there := self._solver.nearby(T_base_target, q)) is not None:
            return self._arm.fk(there)
        if not self._is_position_first:
            return T_base_target
        stretched = self._arm.fk(self._position_solver.nearest(T_base_target, q)[1])  # it is out of reach
        stretched[:3, 3] = rigid_pose(T_base_target, "the target")[:3, 3]
        return stretched
