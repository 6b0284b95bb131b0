from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.types import Array

def shortened(space: FreeSpace, rows: Array, tuning: object) -> Array: ...
