"""The screw axes of the arm that you really have, from measurements."""

from poe_kinematics.calibration.procedure import calibrate, calibrate_at_points
from poe_kinematics.calibration.result import Calibration

__all__ = ["Calibration", "calibrate", "calibrate_at_points"]
