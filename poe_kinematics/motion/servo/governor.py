"""What the readings mean for the setpoint. They never move it: they only govern it.

An arm that is on the setpoint's recent way merely trails. It slows the setpoint, which retreats to it when
the command ends. An arm that is off that way is a fault. Distances are in radians or metres.
"""

import math

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.motion.servo.history import SAME_PLACE, History, Retreat, distance
from poe_kinematics.motion.servo.readings import Readings
from poe_kinematics.motion.servo.step import Fault, ServoStatus
from poe_kinematics.tree import Tree
from poe_kinematics.types import Array, Joints

MOST_LEAD = 0.04  # of the setpoint over an arm that stands
USUAL_LAG = 0.2  # seconds: a moving arm may trail by as much as it covers in this time
OFF_THE_WAY = 0.05  # for sag and play
SETTLING = 1.0  # seconds: the latest that a reading is expected, and the longest that an arm takes to rest
SLOWEST = 12  # an arm that is so many times slower than it is told counts as standing
MOST_PULL = 0.15  # rad/s


class Governor:
    """`observe` each reading, and `tick` after each period."""

    def __init__(self, arm: Chain | Tree, q: Array, period: float, timeout: float) -> None:
        self._arm, self._period, self._timeout = arm, period, timeout
        self._readings, self._now = Readings(arm, q, period, timeout), 0.0
        self.start_anew()

    def start_anew(self) -> Array:
        """From the last reading, which is returned."""
        q = self._setpoint = self._readings.q
        self.is_silent = self._is_released = self._is_settled = self._may_retreat = False
        self._history, self._sag = History(q, self._now), np.zeros(len(q))
        self._trailing_at, self._trailing_since = q, self._now  # the arm's place on the way
        self._moved_at = self._commanded_at = self._now
        self._astray_since, self._latency, self._speed = math.inf, 0.0, 0.0
        self._retreat: Retreat | None = None  # the last one, until the next command
        return q

    def fall_silent(self) -> None:
        """Until the arm is back at the setpoint, or a new command finds it at rest."""
        self.is_silent, self._is_settled, self._history = True, True, History(self._setpoint, self._now)
        self._may_retreat, self._retreat = False, None

    def lose_the_arm(self) -> None:
        """No reading counts as being at the setpoint."""
        self.fall_silent()
        self._is_released, self._sag = True, np.full(len(self._sag), np.inf)

    def observe(self, q: Joints, age: float) -> None:
        # Another controller may really have added whole turns, and a new start must be in the driver's terms.
        self._readings.take(q, age, None if self.is_silent else self._setpoint)
        if self._is_settled:
            nearest, time = self._setpoint, self._now
            is_on_way = self._lead <= SAME_PLACE and (self._readings.are_steady or not self.is_silent)
        else:
            nearest, time = self._history.nearest(self._readings.q)
            cut_corner = distance(nearest, self._setpoint) / 2
            is_on_way = distance(self._readings.q, nearest) <= OFF_THE_WAY + cut_corner
        self._astray_since = math.inf if is_on_way else min(self._astray_since, self._now)
        if is_on_way:
            self._trailing_at, self._trailing_since, self.is_silent = nearest, time, False
            self._history.forget(time - SETTLING)

    def tick(self, q: Array, is_commanded: bool, is_released: bool) -> None:
        """`is_released`: the operator has let go, as opposed to a command that was refused."""
        is_trusted, self._now = not (self._readings.fault or self._is_elsewhere), self._now + self._period
        self._readings.tick(is_trusted)
        self._speed, self._setpoint = distance(q, self._setpoint) / self._period, q
        self._history.extend(q, self._now)
        self._is_released = is_released or (self._is_released and self.is_silent)
        if is_commanded:
            self._commanded_at = self._now
        if self._speed:
            self._moved_at, self._is_settled = self._now, False
        if is_commanded and self._speed:
            self._may_retreat, self._retreat = False, None
        self._may_retreat |= not (is_commanded or self._retreat or self._is_settled)
        if is_trusted:
            self._learn()
        elif not (self.is_silent or self._speed) and self._now - self._astray_since >= self._timeout:
            self.fall_silent()

    def _learn(self) -> None:
        """How late the readings may be, and how far from its setpoint the arm rests."""
        readings, delay = self._readings, self._now - self._trailing_since
        if SLOWEST * readings.speed * delay < distance(self._trailing_at, self._setpoint):
            self._latency = min(max(self._latency, delay), SETTLING)
        rested = self._now - max(self._moved_at, self._commanded_at)
        if rested < 2 * USUAL_LAG or self._is_settled or not readings.are_steady:
            return
        if self._retreat and self._retreat.has_passed(readings.q - self._sag, self._setpoint):
            self.fall_silent()
            return
        self._sag = (readings.q - self._setpoint).clip(-OFF_THE_WAY, OFF_THE_WAY)
        if rested > SETTLING:
            self._is_settled, self._may_retreat, self._latency = True, False, 0.0

    @property
    def fault(self) -> Fault | None:
        if self._readings.fault or not self._is_elsewhere:
            return self._readings.fault
        if self._is_released and self.is_silent and not self._readings.are_steady:
            return ServoStatus.ARM_ELSEWHERE, "the arm is not at rest"
        gaps = np.abs(self._readings.q - self._setpoint)
        where = f"{self._arm.joint_names[gaps.argmax()]} is {gaps.max():.3g} from where the commands left it"
        return ServoStatus.ARM_ELSEWHERE, f"something else has moved the arm, or its state is wrong: {where}"

    @property
    def may_start_anew(self) -> bool:
        return self.is_silent and self._is_released and self._readings.are_steady

    @property
    def is_retreating(self) -> bool:
        return self._retreat is not None and (not self._retreat.is_over or self._speed > 0)

    def most_speed(self, horizon: float) -> float:
        """For the setpoint: the arm's own speed at the greatest lead, and ever more short of that."""
        speed, closing = self._readings.speed, MOST_LEAD / horizon
        lead = max(self._lead - self._readings.age * min(self._speed, 2 * speed), 1e-9)
        most = (speed + closing) * max(MOST_LEAD, USUAL_LAG * speed) / lead - closing
        return most if most > 0.01 else 0.0

    def pull(self) -> Array:
        """On a velocity controller's arm: towards the part of the way that a late reading could be at.

        It is bounded by the speed at which the arm is seen to move, so a frozen reading cannot drive the arm.
        """
        q, patience = self._readings.q, self._latency + self._readings.age + USUAL_LAG / 2
        if not self._speed and self._lead < MOST_LEAD / 2:
            return np.zeros(len(q))
        nearest, _ = self._history.nearest(q, self._now - patience)
        gap = distance(nearest, q) or 1.0
        return (nearest - q) * min(0.5 / patience, SLOWEST * self._readings.speed / gap, MOST_PULL / gap)

    def retreat(self, horizon: float, is_commanded: bool) -> Array | None:
        """The joint velocities that take the setpoint back to an arm that was left behind, if that is due.

        Otherwise a paused arm would move by itself when it resumes. It happens once for each command.
        """
        is_due = self._may_retreat and self._now - self._moved_at >= USUAL_LAG / 2
        is_behind = self._lead > SAME_PLACE + (USUAL_LAG + self._latency) * self._readings.speed
        if is_due and is_behind and not (is_commanded and self.most_speed(horizon)):
            rows, q = [self._trailing_at, *self._history.rows_since(self._trailing_since)], self._setpoint
            # An arm may stand nearer to a limit than a jog would go, and that joint would hold up the others.
            lowest, highest = self._arm.lower + SAME_PLACE / 3, self._arm.upper - SAME_PLACE / 3
            self._retreat = Retreat(list(np.clip(rows, np.minimum(lowest, q), np.maximum(highest, q))))
            self._may_retreat, self._moved_at = False, self._now
        if not (self._retreat and self.is_retreating):
            return None
        self._retreat.is_over |= self._now - self._moved_at > SETTLING  # an obstacle has come in between
        return self._retreat.way_left(self._setpoint, self._readings.q - self._sag) * 1.5 / horizon

    @property
    def _is_elsewhere(self) -> bool:
        return self.is_silent or self._astray_since < math.inf

    @property
    def _lead(self) -> float:
        return distance(self._readings.q - self._sag, self._setpoint)
