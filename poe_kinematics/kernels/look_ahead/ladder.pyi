from collections.abc import Sequence

from poe_kinematics.kernels.look_ahead.room import Room
from poe_kinematics.types import Array

def climb(
    room: Room,
    start: Array,
    dimensions: Sequence[tuple[int, int, float, int, int]],
    patience: int,
) -> Array: ...
