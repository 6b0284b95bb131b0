"""What plan_cartesian and plan_move give back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.motion.piecewise import evaluate
from poe_kinematics.motion.trajectory.curves import differentiated
from poe_kinematics.types import Array


class Slowdown(NamedTuple):
    """A stretch on which the tool is slower than it was asked to be."""

    begin: float  # seconds from the start
    end: float
    speed: float  # the least, in m/s
    waypoint: int  # the one that the tool is then on its way to
    reason: str


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Points for joint_trajectory_controller, from the start at rest to an end at rest."""

    times: Array  # (N,), seconds from the start
    q: Array  # (N, n)
    velocities: Array
    accelerations: Array
    fraction: float = 1.0  # of the lines that it follows, each counting alike. A move has 1 or 0
    reason: str = ""  # why it stops short; empty if it does not
    waypoint_times: Array = field(default_factory=lambda: np.zeros(0))  # for each that a path gets to
    slowdowns: tuple[Slowdown, ...] = ()

    def at(self, t: ArrayLike, derivative: int = 0) -> Array:
        """q at one time or many, on the quintics that the controller runs. Beyond its ends the arm rests.

        derivative: 1 for the velocities, 2 for the accelerations, 3 for the jerks.
        """
        if derivative not in (0, 1, 2, 3):
            raise InputError(f"derivative must be 0, 1, 2 or 3, not {derivative!r}")
        asked = real_array(t, "t").reshape(np.shape(t))
        t = np.clip(asked, 0, self.times[-1])
        if len(self.times) == 1:
            fields = self.q, self.velocities, self.accelerations, np.zeros_like(self.q)
            return np.tile(fields[derivative][0], (*t.shape, 1))
        rows = evaluate(self.times, differentiated(self._coefficients, derivative), t)
        if derivative == 3:  # which alone is not zero at the ends
            rows[np.ravel(t != asked)] = 0
        return rows.reshape(*t.shape, self.q.shape[1])

    @cached_property
    def _coefficients(self) -> Array:
        """Of 1, t, … t⁵ on each span. The last three make up what the first three miss at its end."""
        h = np.diff(self.times)[:, None]
        q, v, a = self.q[:-1], self.velocities[:-1], self.accelerations[:-1]
        dq = self.q[1:] - q - (v + a * h / 2) * h
        dv, da = (self.velocities[1:] - v - a * h) * h, (self.accelerations[1:] - a) * h**2
        upper = 10 * dq - 4 * dv + da / 2, -15 * dq + 7 * dv - da, 6 * dq - 3 * dv + da / 2
        return np.array([q, v, a / 2, *(each / h**power for power, each in enumerate(upper, start=3))])


def at_rest(q: Array) -> Trajectory:
    return Trajectory(np.zeros(1), q[None].copy(), np.zeros((1, len(q))), np.zeros((1, len(q))))
