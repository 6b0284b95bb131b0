"""Names for annotations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Accept = Callable[[Array], object]  # q → whether it may be used


class HasMatrix(Protocol):
    """Such as SciPy's RigidTransform."""

    def as_matrix(self) -> Array: ...


Poses: TypeAlias = ArrayLike | HasMatrix | Sequence[HasMatrix]  # one, or many
Joints: TypeAlias = ArrayLike | Mapping[str, ArrayLike] | Sequence[Mapping[str, float]]  # one q, or many
