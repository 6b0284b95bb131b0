from collections.abc import Callable, Sequence

from poe_kinematics.kernels.velocity.solve import LimitedArm
from poe_kinematics.types import Array

class Setpoint:
    q: Array
    horizon: float
    restraint: int
    joint: int
    def __init__(
        self,
        arm: LimitedArm,
        rates: Sequence[Array],
        period: float,
        goal: str,
        is_position_first: bool,
        rest: Array | None,
    ) -> None: ...
    def start_at(self, q: Array) -> None: ...
    def aim_rest(self) -> None: ...
    def aim_joints(self, velocities: object) -> bool: ...
    def aim_twist(self, twist: object, frame: str) -> bool: ...
    def aim_pose(self, T_base_target: object, replace: Callable[[Array, Array], Array] | None) -> bool: ...
    def advance(
        self, obstacles: object, most_speed: float, pull: Array | None, keeps_pace: bool
    ) -> Array: ...
