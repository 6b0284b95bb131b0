from collections.abc import Sequence
from threading import Event
from typing import Any

from numpy import int8
from numpy.typing import NDArray

from poe_kinematics.kernels.arguments import Setup
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.types import Accept, Array

class Solver:
    setup: Setup
    joint_names: tuple[str, ...]
    configuration: Any
    has_preferences: bool
    def __init__(self, kinematics: Kinematics, setup: Setup, joint_names: Sequence[str] = ()) -> None: ...
    def nearest(
        self, target: object, seed: object, accept: Accept | None = None
    ) -> tuple[int, Array, float, float, Any]: ...
    def all(self, target: object, seed: object) -> Array: ...
    def nearby(self, target: object, seed: object) -> Array | None: ...
    def errors(self, targets: Array, rows: Array) -> Array: ...
    def candidates(self, target: object, rest: object) -> Array | None: ...
    def many(
        self,
        targets: object,
        seeds: object,
        first: int,
        accept: Accept | None = None,
        cancelled: Event | None = None,
        keep_going: bool = False,
    ) -> tuple[NDArray[int8], Array, Array, dict[int, object]]: ...
