from collections.abc import Callable

from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Array

def cheapest_path(
    solver: Solver,
    targets: Array,
    starts: Array,
    any_turn: bool,
    max_step: float,
    accept: Callable[[Array], object] | None,
    drift: Array | None,
) -> Array: ...
