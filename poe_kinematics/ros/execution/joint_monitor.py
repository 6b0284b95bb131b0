"""Where the joints are, and whether they rest, by `joint_states`."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from sensor_msgs.msg import JointState

from ..conversions import seconds_of
from ..state.joint_states import read_positions

REST_TIME = 0.1  # seconds for which a joint must have kept its place


@dataclass
class _Joint:
    reported: float
    unwrapped: float  # differs only for a continuous joint, whose whole turns it counts
    stamp: float
    measured_at: float
    rests_at: float
    rests_since: float


class JointMonitor:
    """Times are seconds on the node's clock. Rest is judged by positions, since not all drivers give more."""

    def __init__(self, rest_band: float, continuous: Collection[str] = ()) -> None:
        self.continuous, self._rest_band = continuous, rest_band
        self._joints: dict[str, _Joint] = {}

    def update(self, message: JointState, now: float) -> None:
        """A state counts from its stamp, so a late one is old. A repeated stamp, or a NaN, is no news."""
        stamp = seconds_of(message.header.stamp)
        measured_at = min(stamp or now, now)
        for name, position in read_positions(message).items():
            if not math.isfinite(position):
                continue
            if (joint := self._joints.get(name)) is None:
                self._joints[name] = _Joint(position, position, stamp, measured_at, position, measured_at)
                continue
            step = position - joint.reported
            joint.unwrapped += math.remainder(step, math.tau) if name in self.continuous else step
            joint.reported = position
            if not stamp or stamp != joint.stamp:
                joint.stamp, joint.measured_at = stamp, measured_at
            has_moved = abs(joint.unwrapped - joint.rests_at) > self._rest_band
            if has_moved or measured_at < joint.rests_since:  # a simulation's clock may start anew
                joint.rests_at, joint.rests_since = joint.unwrapped, measured_at

    def unheard(self, joints: Sequence[str], since: float) -> list[str]:
        """Those that have not been measured since then."""
        return [name for name in joints if name not in self._joints or self._joints[name].measured_at < since]

    def moving(self, joints: Sequence[str]) -> list[str]:
        known = self._joints
        return [name for name in joints if known[name].measured_at - known[name].rests_since < REST_TIME]

    def are_at_rest(self, joints: Sequence[str], since: float) -> bool:
        return not self.unheard(joints, since) and not self.moving(joints)

    def reported(self, joints: Sequence[str]) -> np.ndarray:
        return np.array([self._joints[name].reported for name in joints])

    def unwrapped(self, joints: Sequence[str]) -> np.ndarray:
        return np.array([self._joints[name].unwrapped for name in joints])

    def whole_turns(self, joints: Sequence[str], q: np.ndarray) -> np.ndarray:
        """What to add to q, so that its continuous joints are on the turn that is reported."""
        is_continuous = [name in self.continuous for name in joints]
        return np.where(is_continuous, math.tau * np.round((self.reported(joints) - q) / math.tau), 0.0)
