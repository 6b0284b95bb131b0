from collections.abc import Mapping

from poe_kinematics.kernels.solver import Solver

class Reusable:
    def __init__(
        self,
        solver: Solver,
        goal: str,
        options: Mapping[str, object],
        locks: dict[str, tuple[int, float, float]],
    ) -> None: ...
    def solver_for(self, goal: str, options: Mapping[str, object]) -> Solver | None: ...

def frozen(value: object) -> object: ...
