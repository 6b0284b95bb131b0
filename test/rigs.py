"""A Servo and a make-believe arm, which may misbehave in many ways."""

import math
from dataclasses import dataclass

import numpy as np

from jogs import PERIOD, Run
from poe_kinematics.motion import Servo


@dataclass
class Traits:
    """They may be changed at any time."""

    obeys: str = "velocities"  # or "positions"
    lag: float = 0  # seconds, of the first order
    gain: float = 1  # of the velocities
    sag: float = 0  # under the positions
    top_speed: float = math.inf  # of each joint by itself. Zero is a pause
    noise: float = 0  # of a reading
    delay: float = 0  # by which a reading is late, and does not say so
    every: int = 1  # periods between readings
    wraps: bool = False  # continuous joints are reported within ±π
    frozen: bool = False  # the last reading is repeated, as if it were new
    mute: bool = False  # there are no readings
    reports: object = None  # in place of the truth


class Rig:
    """It checks every command against the limits of speed, acceleration and jerk."""

    def __init__(self, arm, q, goal="pose", acceleration=3, speed=1, jerk=math.inf, keywords=(), **traits):
        self.arm, self.q, self.velocity = arm, np.array(q, float), np.zeros(arm.dof)
        self.traits, self._limits = Traits(**traits), (speed, acceleration, jerk)
        rates = dict(zip(["speed_limits", "acceleration_limits", "jerk_limits"], self._limits, strict=True))
        self.servo = Servo(arm, q, PERIOD, goal, **rates, **dict(keywords))
        self.steps, self.setpoint, self._past = [], self.q, [self.q]
        self._reading, self._rng = self.q, np.random.default_rng(0)

    @property
    def command(self):
        return self.steps[-1].velocities

    @property
    def reason(self):
        return self.steps[-1].reason

    def sent(self, last=0):
        """The positions of so many steps, or of all."""
        return np.array([step.q for step in self.steps[-last:] if step.q is not None])

    def run(self, seconds, aim=None, check=None):
        """`aim` is a twist or a pose, perhaps by tip; a function of time that gives one; or None for none."""
        self.servo.accept, rows, first = check, [self.q], len(self.steps)
        for t in np.arange(round(seconds / PERIOD)) * PERIOD:
            self._report()
            self.steps.append(self._command(aim(t) if callable(aim) else aim))
            self._obey(self.steps[-1])
            rows.append(self.q)
        self._check_limits(self.steps[max(first - 3, 0) :])
        return Run(np.array(rows), np.array([step.velocities for step in self.steps[first:]]))

    def _command(self, aim):
        if aim is None:
            return self.servo.stop()
        if isinstance(aim, dict) and "joints" in aim:
            return self.servo.jog_joints(aim["joints"])
        is_a_twist = np.ndim(next(iter(aim.values())) if isinstance(aim, dict) else aim) == 1
        return self.servo.jog(aim) if is_a_twist else self.servo.follow(aim)

    def _report(self):
        traits = self.traits
        self._past.append(self.q)
        if traits.mute or len(self.steps) % traits.every:
            return
        if not traits.frozen:
            late = self._past[max(len(self._past) - 1 - round(traits.delay / PERIOD), 0)]
            self._reading = late + (traits.noise and self._rng.normal(0, traits.noise, self.arm.dof))
        wraps = traits.wraps & np.isinf(self.arm.upper)
        reading = np.where(wraps, (self._reading + np.pi) % (2 * np.pi) - np.pi, self._reading)
        self.servo.observe(reading if traits.reports is None else traits.reports)

    def _obey(self, step):
        traits = self.traits
        weight = -np.expm1(-PERIOD / traits.lag) if traits.lag else 1
        if step.q is not None:
            self.setpoint = step.q
        if traits.obeys == "velocities":
            self.velocity = self.velocity + weight * (traits.gain * step.velocities - self.velocity)
        else:
            self.velocity = weight * (self.setpoint - traits.sag - self.q) / PERIOD
        self.velocity = np.clip(self.velocity, -traits.top_speed, traits.top_speed)
        self.q = self.q + PERIOD * self.velocity

    def push(self, by):
        """Another controller moves the arm, and holds it there."""
        self.q = self.q + by
        self.setpoint = self.q + self.traits.sag

    def _check_limits(self, steps):
        """A silence is a row of NaN, so nothing is asked of the step across it."""
        positions = np.array([np.full(self.arm.dof, np.nan) if step.q is None else step.q for step in steps])
        for rates in np.diff(positions, axis=0) / PERIOD, np.array([step.velocities for step in steps]):
            for order, limit in enumerate(self._limits):
                assert not np.any(np.abs(np.diff(rates, order, axis=0)) / PERIOD**order > limit * (1 + 1e-6))
