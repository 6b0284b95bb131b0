from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.types import Array

def exact_velocity(arm: Kinematics, q: object, twist: object, frame: str, least: float) -> Array | None: ...
def straight_twist(T_base_tip: object, T_base_target: object, goal: str) -> Array: ...

class LimitedArm:
    def __init__(self, arm: Kinematics, lower: Array, upper: Array, least_sigma: float) -> None: ...
    def velocity(
        self,
        q: object,
        twist: object,
        frame: str,
        goal: str,
        speeds: float | Array,
        horizon: float,
        may_bend: bool,
        preferred: Array | None,
        spare: Array | None,
    ) -> Array: ...
