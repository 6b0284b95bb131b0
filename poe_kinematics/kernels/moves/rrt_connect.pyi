from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.types import Array

def connect(
    space: FreeSpace, start: Array, goals: Array, tuning: object, turns: int, seed: int, seconds: float
) -> Array | None: ...
