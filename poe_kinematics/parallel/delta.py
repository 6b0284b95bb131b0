"""The delta robot: three turning upper arms, and parallelograms that keep the platform level."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.ik.result import Status
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.parallel.actuators import Actuated, Unattainable
from poe_kinematics.types import Array

OUTWARDS = np.array([[np.cos(angle), np.sin(angle), 0] for angle in np.radians([0, 120, 240])])
UP = np.array([0, 0, 1])
LEVEL = 1e-4  # radians


class DeltaRobot(Actuated):
    """The arms point along x, and 120° and 240° on. An angle is zero when level, and grows downwards.

    The radii reach from the centre to the motors' axes, and to the platform's joints.
    """

    def __init__(
        self,
        base_radius: float,
        platform_radius: float,
        upper_arm: float,
        forearm: float,
        limits: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        super().__init__(3, limits, names or ["arm1", "arm2", "arm3"])
        outer, inner = number(base_radius, "base_radius"), number(platform_radius, "platform_radius")
        self._upper_arm, self._forearm = number(upper_arm, "upper_arm"), number(forearm, "forearm")
        if min(outer, inner) < 0 or min(self._upper_arm, self._forearm) <= 0:
            raise ModelError("a delta robot's arms must be longer than zero, and its radii not negative")
        self._offset = outer - inner  # moving each arm in by the platform's radius shrinks that to a point

    def ik(self, target: ArrayLike) -> Array:
        """The angles, elbows out, for the platform's position or its level pose."""
        point = _position(target)
        if np.abs(point).max() > abs(self._offset) + self._upper_arm + self._forearm:
            raise _too_far(self.joint_names[0], point)  # and its square might overflow
        # The elbow is one forearm from the point: a cos θ + b sin θ = c.
        from_motors = point - self._offset * OUTWARDS
        a, b = np.sum(from_motors * OUTWARDS, axis=1), -point[2]
        c = (np.sum(from_motors**2, axis=1) + self._upper_arm**2 - self._forearm**2) / (2 * self._upper_arm)
        spare = a**2 + b**2 - c**2
        if spare.min() < -1e-14:
            raise _too_far(self.joint_names[int(spare.argmin())], point)
        angles = np.arctan2(b, a) - np.arctan2(np.sqrt(np.maximum(spare, 0)), c)
        if np.abs(self.fk(angles)[:3, 3] - point).max() > 1e-6 * self._forearm:
            raise Unattainable(
                f"out of reach: at {point.round(6).tolist()} the platform would be above its elbows"
            )
        return self._within_limits(angles)

    def fk(self, angles: ArrayLike) -> Array:
        """T_base_platform: the lower of the two points that are one forearm from all three elbows."""
        theta = self._read(angles, "the angles")[:, None]
        elbows = self._offset * OUTWARDS + self._upper_arm * (np.cos(theta) * OUTWARDS - np.sin(theta) * UP)
        u, v = elbows[1:] - elbows[0]
        normal = np.cross(u, v)
        area = max(float(normal @ normal), 1e-300)
        centre = np.cross((u @ u) * v - (v @ v) * u, normal) / (2 * area)  # of the circle through the elbows
        if area < 1e-24 or centre @ centre > self._forearm**2 * (1 + 1e-12):
            raise Unattainable(f"no pose fits the angles {theta.ravel().tolist()}: the forearms do not meet")
        drop = np.sqrt(max(self._forearm**2 - float(centre @ centre), 0) / area)
        T = np.eye(4)
        T[:3, 3] = elbows[0] + centre - np.copysign(drop, normal[2]) * normal
        return T


def _too_far(joint: str, point: Array) -> Unattainable:
    return Unattainable(f"out of reach: {joint!r} cannot get to {point.round(6).tolist()}")


def _position(target: ArrayLike) -> Array:
    values = real_array(target, "the target")
    if values.shape == (3,):
        return values
    if values.shape != (4, 4):
        raise InputError(f"the target must be three numbers or a 4×4 pose, but has shape {values.shape}")
    T = rigid_pose(values, "the target")
    if (angle := np.linalg.norm(lie.log(T[:3, :3]))) > LEVEL:
        reason = (
            f"outside the subspace: the platform cannot turn, but the target is turned by {angle:.3g} rad"
        )
        raise Unattainable(reason, Status.OUTSIDE_SUBSPACE)
    return T[:3, 3]
