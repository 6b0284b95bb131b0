"""The speed limits that the node keeps to."""

import numpy as np

from poe_kinematics import Chain
from poe_kinematics.motion.velocity import speeds_of


def speed_limits(arm: Chain, default: float) -> np.ndarray:
    """The model's, and the default for joints that have none."""
    return np.nan_to_num(speeds_of(arm, "model"), posinf=default)
