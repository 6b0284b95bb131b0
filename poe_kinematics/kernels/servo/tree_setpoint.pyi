from collections.abc import Mapping, Sequence

from poe_kinematics.kernels.servo.setpoint import Setpoint
from poe_kinematics.kernels.tree.solver import TreeSolver
from poe_kinematics.types import Array

class TreeSetpoint(Setpoint):
    tip: str
    def __init__(
        self, lower: Array, upper: Array, rates: Sequence[Array], period: float, rest: Array | None
    ) -> None: ...
    def aim_twists(self, solver: TreeSolver, twists: Mapping[str, object], frame: str) -> bool: ...
    def aim_poses(self, solver: TreeSolver, targets: Mapping[str, object]) -> bool: ...
