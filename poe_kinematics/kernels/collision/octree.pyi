from poe_kinematics.types import Array

def occupied_leaves(
    stream: bytes, resolution: float, value_size: int, has_log_odds: bool, most: int
) -> Array: ...
