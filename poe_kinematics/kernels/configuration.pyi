from collections.abc import Sequence

from numpy.typing import ArrayLike

from poe_kinematics.kernels.arguments import Line
from poe_kinematics.kernels.compiled_filter import CompiledFilter
from poe_kinematics.types import Array

class Branches:
    def __init__(
        self,
        lines: Sequence[Line],
        tetrahedra: Sequence[Sequence[tuple[Array, int]]],
        sizes: Sequence[float] = ...,
    ) -> None: ...
    def volumes(self, q: ArrayLike) -> tuple[float, float, float]: ...
    def branch(self, q: ArrayLike) -> int: ...

class BranchFilter(CompiledFilter):
    def __init__(self, branches: Branches, asked: int, wanted: int) -> None: ...
