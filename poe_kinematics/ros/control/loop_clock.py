"""The control loop's time: the simulation's under use_sim_time, and otherwise the machine's steady clock."""

import math
import threading
import time

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from ..conversions import seconds_of
from ..runtime.callback_thread import CallbackThread

NEWEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
CATCH_UP = 0.05  # seconds of missed periods that are made up for, so that the mean rate is exact
STALLED = 0.5  # seconds of the machine's time without a period of the simulation's


class LoopClock:
    """It hears /clock in the thread of the commands: the node's clock waits for the node's other work."""

    def __init__(self, node: Node, thread: CallbackThread, period: float) -> None:
        self._clock, self._period, self._ticked = node.get_clock(), period, threading.Condition()
        self._simulated, self._due, self.is_stopped = 0.0, -math.inf, False
        thread.subscribe(Clock, "/clock", self._hear, NEWEST_ONLY)

    def now(self) -> float:
        return self._simulated if self._clock.ros_time_is_active else time.monotonic()

    def age_of(self, stamp: float) -> float:
        now = self._simulated if self._clock.ros_time_is_active else time.time()
        return max(now - stamp, 0.0) if stamp else 0.0

    def wait(self) -> bool:
        """For the next period. False if it was stopped, or the simulation stands still."""
        with self._ticked:
            patience = STALLED if self._clock.ros_time_is_active else self._due - self.now()
            self._ticked.wait_for(self._is_due, max(patience, 0) + 1e-6)
        if self.is_stopped or not self._is_due():
            return False
        late = self.now() - self._due
        self._due = (self._due if -self._period < late <= CATCH_UP else self.now()) + self._period
        return True

    def stop(self) -> None:
        with self._ticked:
            self.is_stopped = True
            self._ticked.notify()

    def _is_due(self) -> bool:
        """A simulation that is reset goes back in time."""
        return self.is_stopped or not 1e-9 < self._due - self.now() < 2 * self._period

    def _hear(self, message: Clock) -> None:
        with self._ticked:
            self._simulated = seconds_of(message.clock)
            self._ticked.notify()
