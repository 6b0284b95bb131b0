from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from poe_kinematics.kernels.collision.layout import Layout
from poe_kinematics.kernels.compiled_filter import CompiledFilter
from poe_kinematics.types import Array, Joints

FREE: int
IN_DOUBT: int

class CollisionFilter(CompiledFilter):
    def __init__(
        self, layout: Layout, margins: Array, foreign_count: int, joint_names: Sequence[str]
    ) -> None: ...
    def culprit(self, q: Joints) -> int: ...
    def suspects(self, q: Joints, among: Iterable[int] | None = None) -> list[tuple[int, bool]]: ...
    def configuration(self, q: Joints) -> Array: ...
    def least_distances(self, q: Joints) -> Array: ...

def verdict_of(compiled: CompiledFilter, q: ArrayLike) -> bool | None: ...
