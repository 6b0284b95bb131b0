"""What the joints' measured positions mean for the setpoint. They never move it: they only govern it.

An arm that is on the setpoint's recent way merely trails. It slows the setpoint, and draws it back when the
command ends. An arm that is off that way is a fault. Distances are in radians or metres, times in seconds.
"""

import math

import numpy as np

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.ik.anatomy import anatomy_of
from poe_kinematics.motion.servo.step import Fault, ServoStatus
from poe_kinematics.motion.servo.way import Way, distance
from poe_kinematics.types import Array

LEASH = 0.04  # by which the setpoint may lead an arm that stands
USUAL_LAG = 0.2  # a moving arm may trail by as much as it covers in this time
OFF_THE_WAY = 0.05  # for sag and play. An arm that trails also cuts corners
SAME_PLACE = 0.005  # for noise
MEMORY = 1.0  # the latest that a reading is expected, and the longest that an arm takes to settle
STEADY = 0.08  # for which readings must agree, to show an arm at rest
SMOOTHING = 0.05  # of the arm's speed
SLOWEST = 12  # an arm that is so many times slower than it is told counts as standing
MOST_PULL = 0.15  # rad/s


class Governor:
    """`observe` each reading, and `tick` after each period."""

    def __init__(self, arm: Chain, q: Array, period: float, timeout: float) -> None:
        self._names, self._period, self._timeout = arm.joint_names, period, timeout
        periodic = np.isin(np.arange(arm.dof), list(anatomy_of(model_of(arm)).periodic))
        self._wraps = periodic & np.isinf(arm.upper - arm.lower)
        self._now = self._age = 0.0
        self.reading = self._still_at = self._smoothed = self._setpoint = q
        self._still_since = self._read_at = 0.0
        self._bad_state = ""
        self.start_at(q)

    def start_at(self, q: Array) -> None:
        self.is_silent = self._is_released = self._is_settled = self._may_draw_back = False
        self._way, self._setpoint, self._smoothed, self._sag = Way(q, self._now), q, q, np.zeros(len(q))
        self._trailing_at, self._trailing_since = q, self._now
        self._moved_at = self._commanded_at = self._now
        self._astray_since, self._latency, self._arm_speed, self._speed = math.inf, 0.0, 0.0, 0.0
        self._way_back: list[Array] = []
        self._drawn_from: Array | None = None
        self.is_drawing_back = False  # until the setpoint rests again

    def fall_silent(self) -> None:
        """Until the arm is back at the setpoint, or a new command finds it at rest."""
        self.is_silent, self._is_settled, self._way = True, True, Way(self._setpoint, self._now)
        self._may_draw_back, self._way_back = False, []

    def lose_the_arm(self) -> None:
        """No reading counts as being at the setpoint."""
        self.fall_silent()
        self._is_released, self._sag = True, np.full(len(self._sag), np.inf)

    def observe(self, q: Array, age: float) -> None:
        # Another controller may really have added whole turns, and a new start must be in the driver's terms.
        turns = np.round((q - self._setpoint) / math.tau) * self._wraps * (not self.is_silent)
        self.reading, self._age, self._bad_state = q - math.tau * turns, age, ""
        self._read_at = self._now - age
        if distance(self.reading, self._still_at) > SAME_PLACE or age > self._timeout:
            self._still_at, self._still_since = self.reading, self._now
        if self._is_settled:
            nearest, time = self._setpoint, self._now
            is_on_way = self._lead <= SAME_PLACE and (self._is_steady or not self.is_silent)
        else:
            nearest, time = self._way.nearest(self.reading)
            is_on_way = distance(self.reading, nearest) <= OFF_THE_WAY + distance(nearest, self._setpoint) / 2
        if not is_on_way:
            self._astray_since = min(self._astray_since, self._now)
            return
        self._trailing_at, self._trailing_since = nearest, time
        self._astray_since, self.is_silent = math.inf, False
        self._way.forget(time - MEMORY)

    def refuse(self, reason: str) -> None:
        """A reading could not be used."""
        self._bad_state = reason

    def tick(self, q: Array, is_commanded: bool, is_released: bool) -> None:
        """`is_released`: the operator has let go, as opposed to a command that was refused."""
        self._now, self._age = self._now + self._period, self._age + self._period
        self._speed, self._setpoint = distance(q, self._setpoint) / self._period, q
        self._way.extend(q, self._now)
        self._is_released = is_released or (self._is_released and self.is_silent)
        self.is_drawing_back = bool(self._way_back or (self.is_drawing_back and self._speed))
        if self._speed:
            self._moved_at, self._is_settled = self._now, False
        if is_commanded:
            self._commanded_at = self._now
            if self._speed and not self.is_drawing_back:
                self._may_draw_back, self._drawn_from = False, None
        elif self._commanded_at > self._now - 1.5 * self._period:
            self._may_draw_back = True
        if self.fault:
            self._arm_speed, self._smoothed = 0.0, self._trailing_at
            if not self._speed and self._now - self._astray_since >= self._timeout:
                self.fall_silent()
            return

        change = -math.expm1(-self._period / SMOOTHING) * (self.reading - self._smoothed)
        self._smoothed, self._arm_speed = self._smoothed + change, float(np.abs(change).max()) / self._period
        # An arm that seems to stand while the setpoint goes on may only be read late.
        delay = self._now - self._trailing_since
        if SLOWEST * self._arm_speed * delay < distance(self._trailing_at, q):
            self._latency = min(max(self._latency, delay), MEMORY)
        rested = self._now - max(self._moved_at, self._commanded_at)
        if rested > 2 * USUAL_LAG and not self._is_settled and self._is_steady:
            if self._drawn_from is not None and self._lead > SAME_PLACE:
                if (
                    distance(self.reading - self._sag, self._drawn_from)
                    < distance(q, self._drawn_from) - SAME_PLACE
                ):
                    self.fall_silent()  # it was only read late, and its velocity controller has left it ahead
                    return
            self._sag = (self.reading - q).clip(-OFF_THE_WAY, OFF_THE_WAY)
            if rested > MEMORY:
                self._is_settled, self._may_draw_back, self._latency = True, False, 0.0

    @property
    def fault(self) -> Fault | None:
        if self._bad_state:
            return ServoStatus.BAD_STATE, self._bad_state
        if self._age > self._timeout:
            return ServoStatus.STALE_STATE, "the joint state is stale"
        if not self.is_silent and self._astray_since == math.inf:
            return None
        if self._is_released and self.is_silent and not self._is_steady:
            return ServoStatus.ARM_ELSEWHERE, "the arm is not at rest"
        gaps = np.abs(self.reading - self._setpoint)
        where = f"{self._names[gaps.argmax()]} is {gaps.max():.3g} from where the commands left it"
        return ServoStatus.ARM_ELSEWHERE, f"something else has moved the arm, or its state is wrong: {where}"

    @property
    def may_start_anew(self) -> bool:
        is_known = not self._bad_state and self._age <= self._timeout
        return self.is_silent and self._is_released and is_known and self._is_steady

    def most_speed(self, horizon: float) -> float:
        """For the setpoint: the arm's own speed at the end of the leash, and ever more short of it."""
        leash = max(LEASH, USUAL_LAG * self._arm_speed)
        lead = max(self._lead - self._age * min(self._speed, 2 * self._arm_speed), 1e-9)
        speed = (self._arm_speed + LEASH / horizon) * leash / lead - LEASH / horizon
        return speed if speed > 0.01 else 0.0

    def pull(self) -> Array:
        """On a velocity controller's arm: towards the part of the way that a late reading could be at.

        It is no faster than a few times the arm is seen to move, so a frozen reading cannot drive the arm.
        """
        if not self._speed and self._lead < LEASH / 2:
            return np.zeros(len(self.reading))
        patience = self._latency + self._age + USUAL_LAG / 2
        gap = self._way.nearest(self.reading, self._now - patience)[0] - self.reading
        size = float(np.abs(gap).max())
        speed = min(size / (2 * patience), SLOWEST * self._arm_speed, MOST_PULL)
        return gap * (speed / (size or 1))

    def draw_back(self, horizon: float, is_commanded: bool) -> Array | None:
        """The joint velocities that take the setpoint back to an arm that was left behind, if it is due.

        Otherwise a paused arm would move by itself when it resumes. It happens once for each command.
        """
        is_due = self._may_draw_back and self._now - self._moved_at >= USUAL_LAG / 2
        is_behind = self._lead > SAME_PLACE + (USUAL_LAG + self._latency) * self._arm_speed
        if is_due and is_behind and not (is_commanded and self.most_speed(horizon)):
            self._may_draw_back, self._moved_at, self._drawn_from = False, self._now, self._setpoint
            self._way_back = [self._trailing_at, *self._way.rows_since(self._trailing_since)]
        if not (way := self._way_back):
            return np.zeros(len(self._setpoint)) if self.is_drawing_back else None
        q = self._setpoint
        left = distance(way[0], q)
        while len(way) > 1 and distance(way[-1], q) < max(LEASH, left) / 2:
            way.pop()
        heading = (way[-1] - q) / (distance(way[-1], q) or 1)
        left = min(left, float((self.reading - self._sag - q) @ heading / (heading @ heading or 1)))
        if left < SAME_PLACE / 5 or self._now - self._moved_at > MEMORY:
            self._way_back, left = [], 0.0
        return heading * (1.5 * left / horizon)

    @property
    def _lead(self) -> float:
        return distance(self.reading - self._sag, self._setpoint)

    @property
    def _is_steady(self) -> bool:
        return self._read_at - self._still_since >= STEADY
