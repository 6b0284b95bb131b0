from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.types import Array

def rounding_radii(space: FreeSpace, rows: Array, most: Array, least: float) -> Array: ...
