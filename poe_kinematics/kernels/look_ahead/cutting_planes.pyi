from numpy import intp
from numpy.typing import NDArray

from poe_kinematics.kernels.look_ahead.room import Room
from poe_kinematics.types import Array

def cutting_planes(
    room: Room, safe: Array, rows: Array, precision: float, scans: bool
) -> tuple[NDArray[intp], Array, Array]: ...
