from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.types import Array

class BoxTree: ...

def around_primitive(kind: str, size: Sequence[float]) -> BoxTree: ...
def around_mesh(vertices: Array, indices: NDArray[np.int64]) -> BoxTree: ...
