"""The node, which hears `joint_states` from any number of publishers."""

import time
from collections import deque

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from poe_kinematics import InputError

from ..state.joint_states import drop_non_finite, read_positions

# Best effort hears reliable publishers too. In a short queue, a fast one would crowd out a slow one.
QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)


class Listener(Node):
    def __init__(self) -> None:
        super().__init__("record_joints")
        self.flaw = ""  # of the last message that was of no use
        self._stamps: dict[str, tuple[int, int]] = {}
        self._unread: deque[tuple[float, dict[str, float]]] = deque(maxlen=10_000)
        self.topic = self.create_subscription(JointState, "joint_states", self._hear, QOS).topic_name

    def take(self) -> list[tuple[float, dict[str, float]]]:
        """The positions that have come since the last call, each with its time of arrival."""
        return [self._unread.popleft() for _ in range(len(self._unread))]

    def _hear(self, message: JointState) -> None:
        try:
            positions = read_positions(message)
        except InputError as error:
            self.flaw = str(error)
            return
        drop_non_finite(positions, needed=())
        # The robot's clock need not be ours. But a stamp that comes again marks an old reading, sent again.
        stamp = message.header.stamp.sec, message.header.stamp.nanosec
        fresh = {name: value for name, value in positions.items() if self._stamps.get(name) != stamp}
        if any(stamp):
            self._stamps.update(dict.fromkeys(fresh, stamp))
        if fresh:
            self._unread.append((time.monotonic(), fresh))
        elif positions:
            self.flaw = "its stamp is that of the one before"
