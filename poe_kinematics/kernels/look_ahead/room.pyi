from collections.abc import Iterable

from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Array

class Room:
    units: Array
    def __init__(
        self, solver: Solver, space: FreeSpace, poses: Array, soft: Iterable[int], unchecked: int
    ) -> None: ...
    def linearised(self, rows: Array) -> tuple[Array, Array]: ...
    def settled(self, seeds: Array, offsets: Array | None = None, poses: Array | None = None) -> Array: ...
