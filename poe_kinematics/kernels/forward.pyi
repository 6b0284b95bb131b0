from collections.abc import Sequence

from poe_kinematics.kernels.arguments import Line
from poe_kinematics.types import Array, Joints

JOINT_LIMIT: int
TREE_JOINT_LIMIT: int

class Kinematics:
    def __init__(
        self,
        lines: Sequence[Line],
        drives: list[tuple[int, float]],
        home: Array,
        dof: int,
        names: Sequence[str] = (),
    ) -> None: ...
    def fk(self, q: Joints, link: str | None = None) -> Array: ...
    def jacobian(self, q: Joints, frame: str = "space", link: str | None = None) -> Array: ...

def one_configuration(arm: Kinematics, q: Joints, name: str) -> Array: ...
