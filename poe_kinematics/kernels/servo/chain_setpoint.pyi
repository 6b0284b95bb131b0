from collections.abc import Callable, Sequence

from poe_kinematics.kernels.servo.setpoint import Setpoint
from poe_kinematics.kernels.velocity.solve import LimitedArm
from poe_kinematics.types import Array

class ChainSetpoint(Setpoint):
    def __init__(
        self,
        arm: LimitedArm,
        rates: Sequence[Array],
        period: float,
        goal: str,
        is_position_first: bool,
        rest: Array | None,
    ) -> None: ...
    def aim_twist(self, twist: object, frame: str) -> bool: ...
    def aim_pose(self, T_base_target: object, replace: Callable[[Array, Array], Array] | None) -> bool: ...
