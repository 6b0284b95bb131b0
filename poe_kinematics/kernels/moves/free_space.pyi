from numpy.typing import ArrayLike

from poe_kinematics.kernels.collision.collision_filter import CollisionFilter
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.types import Accept, Array

class FreeSpace:
    def __init__(
        self,
        arm: Kinematics,
        start: Array,
        bounds: Array,
        weights: ArrayLike,
        obstacles: CollisionFilter | None,
        accept: Accept | None,
        strides: Array,
        levelling: Array | None,
    ) -> None: ...
    def allows(self, rows: Array) -> bool: ...
    def accepted_samples(self, count: int) -> int: ...
