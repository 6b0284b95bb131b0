from collections.abc import Iterable, Mapping

from poe_kinematics.kernels.tree.solver import TreeSolver
from poe_kinematics.types import Array

class CloseBy:
    def __init__(
        self, groups: Iterable[TreeSolver], whole: TreeSolver, joint_names: Iterable[str]
    ) -> None: ...
    def solve(self, targets: Mapping[str, object], seed: object) -> tuple[Array, float, float] | None: ...
