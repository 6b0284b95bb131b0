from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.types import Array

def exact_velocity(arm: Kinematics, q: object, twist: object, frame: str, least: float) -> Array | None: ...
