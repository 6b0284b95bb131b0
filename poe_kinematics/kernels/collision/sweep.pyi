from collections.abc import Callable

from poe_kinematics.kernels.collision.layout import Layout
from poe_kinematics.types import Array

def first_unproved(layout: Layout, rows: Array, margins: Array) -> int | None: ...
def first_too_close(
    layout: Layout,
    rows: Array,
    margins: Array,
    foreign_count: int,
    way_out: Callable[[int, Array, float], Array | None],
) -> tuple[float, int, Array] | None: ...
