"""A servo's commands for the tools, as a Chain's setpoint and a Tree's each take them."""

from collections.abc import Mapping, Sequence
from typing import Any

from poe_kinematics.chain import Chain
from poe_kinematics.kernels.servo.chain_setpoint import ChainSetpoint
from poe_kinematics.kernels.servo.tree_setpoint import TreeSetpoint
from poe_kinematics.kernels.tree.solver import TreeSolver
from poe_kinematics.motion.projection import GoalProjection
from poe_kinematics.motion.velocity import limited_arm
from poe_kinematics.tree import Tree, request_of
from poe_kinematics.types import Array


class ChainSteering:
    """Its `aim` methods raise InputError, or tell whether the command asks for motion."""

    def __init__(
        self,
        arm: Chain,
        rates: Sequence[Array],
        period: float,
        goal: Any,
        tolerances: Any,
        rest: Array | None,
    ) -> None:
        projection, is_position_first = GoalProjection(arm, goal, tolerances), goal == "position_first"
        self._replace_pose = None if projection.is_plain else projection.pose
        self.setpoint = ChainSetpoint(
            limited_arm(arm), rates, period, projection.goal, is_position_first, rest
        )
        self.aim_twist = self.setpoint.aim_twist

    def aim_pose(self, T_base_target: object) -> bool:
        return self.setpoint.aim_pose(T_base_target, self._replace_pose)

    @property
    def target(self) -> str:
        """In words: the one that is out of reach."""
        return "the pose"


class TreeSteering:
    """The same, for commands by tip."""

    def __init__(
        self,
        tree: Tree,
        rates: Sequence[Array],
        period: float,
        goal: Any,
        tolerances: Any,
        rest: Array | None,
    ) -> None:
        self._tree, self._goal, self._tolerances = tree, goal, tolerances
        self._solvers: dict[tuple[str, ...], TreeSolver] = {}
        self._solver_for(dict.fromkeys(tree.tips))  # which checks the goal and the tolerances
        self.setpoint = TreeSetpoint(tree.lower, tree.upper, rates, period, rest)

    def aim_twist(self, twists: Any, frame: str) -> bool:
        return self.setpoint.aim_twists(self._solver_for(twists), twists, frame)

    def aim_pose(self, targets: Any) -> bool:
        return self.setpoint.aim_poses(self._solver_for(targets), targets)

    @property
    def target(self) -> str:
        return f"the pose of {self.setpoint.tip!r}"

    def _solver_for(self, by_tip: Any) -> TreeSolver:
        """The same tips keep their solver, since a new one makes the setpoint forget how the targets move."""
        tips = tuple(by_tip) if isinstance(by_tip, Mapping) else ()
        if tips not in self._solvers:
            self._solvers = {tips: request_of(self._tree, by_tip, self._goal, self._tolerances).whole}
        return self._solvers[tips]
