from collections.abc import Collection, Mapping, Sequence

from poe_kinematics.kernels.arguments import JointSpace, Limb
from poe_kinematics.types import Accept, Array

TIP_LIMIT: int

class TreeSolver:
    tips: tuple[str, ...]
    def __init__(self, limbs: Sequence[Limb], space: JointSpace, joints: list[int]) -> None: ...
    def nearest(
        self,
        targets: Mapping[str, object],
        seed: Array,
        restarts: int,
        seconds: float,
        start: Array | None = None,
        accept: Accept | None = None,
    ) -> tuple[bool, Array]: ...
    def closest(self, targets: Mapping[str, object], start: Array, yielding: Collection[str]) -> Array: ...
    def errors(self, targets: Mapping[str, object], q: Array) -> list[tuple[float, float, float]]: ...
    def worst_errors(self, targets: Mapping[str, object], q: Array) -> tuple[float, float]: ...
