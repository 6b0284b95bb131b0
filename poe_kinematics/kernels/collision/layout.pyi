from collections.abc import Sequence

from numpy.typing import ArrayLike

from poe_kinematics.kernels.collision.box_tree import BoxTree
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.types import Array

class PlacedTree:
    def __init__(self, owner: BoxTree, home: Array) -> None: ...

class Layout:
    def __init__(
        self,
        bodies: Sequence[tuple[Kinematics, int]],
        parts: Sequence[PlacedTree],
        body_of: Sequence[int],
        pairs: ArrayLike,
    ) -> None: ...
    def still_and_moving(self, pair: int) -> tuple[int, int]: ...

def lies_inside(inner: BoxTree, outer: BoxTree, T_outer_inner: Array) -> bool: ...
def distance_between(
    a: BoxTree, b: BoxTree, T_a_b: Array, near: float, far: float
) -> tuple[float, Array]: ...
