from collections.abc import Sequence

from numpy.typing import ArrayLike

from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.types import Array

class BroadPhase:
    def __init__(
        self,
        bodies: Sequence[Kinematics],
        body_of: Sequence[int],
        capsules: Array,
        pairs: Sequence[tuple[int, int]],
    ) -> None: ...
    def near_pairs(self, q: ArrayLike) -> list[int]: ...
