from collections.abc import Sequence

from numpy.typing import ArrayLike

from poe_kinematics.kernels.arguments import Line
from poe_kinematics.types import Array

JOINT_LIMIT: int

class Kinematics:
    def __init__(
        self, lines: Sequence[Line], drives: list[tuple[int, float]], home: Array, dof: int
    ) -> None: ...
    def fk(self, q: ArrayLike, link: str | None = None) -> Array: ...
    def jacobian(self, q: ArrayLike, frame: str = "space") -> Array: ...
