"""How far the tool may be from its lines, and how the stages of planning share that."""

from typing import NamedTuple

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.ik.goals import TOLERANCES
from poe_kinematics.ik.options import Options, positive
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.types import Array

FINEST, WIDEST = 1e-6, 1.0  # metres

# The shares add up to one, as errors may.
FOR_SMOOTHING = 0.7  # corners and noise
FOR_JOINT_CURVE = 0.1  # between the solutions of inverse kinematics
FOR_TIMING = 0.12  # the ramps of acceleration
FOR_LIMITS = 0.08  # a joint on its limit stays there, though rounding asks it to go on

NEGLIGIBLE = 0.02  # less than this share is rounding


class Tolerance(NamedTuple):
    position: float  # metres
    orientation: float  # radians

    def used_by(self, gaps: Array) -> Array:
        """The share of it that each gap takes up."""
        turns, shifts = lengths(gaps[:, :3]), lengths(gaps[:, 3:])
        return np.maximum(turns / self.orientation, shifts / self.position)


def tolerance_of(path_tolerance: float, options: Options) -> Tolerance:
    """Either part is widened by ik's tolerance for it: by the least, if there is one for each axis."""
    if positive(path_tolerance, "path_tolerance", WIDEST) < FINEST:
        raise InputError(f"path_tolerance must be at least {FINEST:g}, not {path_tolerance!r}")
    given = [np.asarray(options.get(name, 0.0)) for name in TOLERANCES]
    least = [0 if each.ndim and np.isinf(each).all() else each.min() for each in given]
    return Tolerance(*np.clip(least, path_tolerance, [WIDEST, 2 * np.pi]).tolist())
