from collections.abc import Sequence

from poe_kinematics.model.lines import Line
from poe_kinematics.types import Array

JOINT_LIMIT: int

class Kinematics:
    def __init__(
        self,
        lines: Sequence[Line],
        drivers: Sequence[int],
        multipliers: Sequence[float],
        home: Array,
        dof: int,
    ) -> None: ...
    def fk(self, q: object) -> Array: ...
    def jacobian(self, q: object, frame: str) -> Array: ...
