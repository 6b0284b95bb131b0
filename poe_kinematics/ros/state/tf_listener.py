"""/tf and /tf_static, kept as tf2 keeps them.

No thread wakes for a message. They wait in the middleware, as bytes, until a request needs a frame or the
node's timer comes round.
"""

import math
import threading
import time
from collections.abc import Iterable, Mapping
from functools import cached_property

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.subscription import Subscription
from tf2_msgs.msg import TFMessage

from poe_kinematics.kernels.wire.messages import Edge, Edges

from ..runtime.rclpy_internals import NoExecutor, take_message

READ_PERIOD = 0.1  # seconds
QUEUE = 2000  # messages between two reads
STAMPED_AHEAD = 10**9  # nanoseconds by which a localiser may date its transforms ahead of the clock


class TfListener:
    def __init__(self, node: Node) -> None:
        self._clock, self._log = node.get_clock(), node.get_logger()
        self._table, self._reading = Edges(), threading.Lock()
        self._edges: Mapping[str, Edge] = {}  # a copy of the table's, which is only ever replaced
        self._read_at, self._clock_time = time.monotonic(), 0
        self._warned_of: set[str] = set()
        self.used_at: dict[str, float] = {}  # when a stale frame was last relied on
        latched = QoSProfile(depth=QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._dynamic, self._static = (
            node.create_subscription(
                TFMessage, topic, lambda _: None, qos, callback_group=NoExecutor(), raw=True
            )
            for topic, qos in (("/tf", QUEUE), ("/tf_static", latched))
        )

    def read(self) -> Mapping[str, Edge]:
        """The newest transforms, by child frame."""
        with self._reading:
            table, latest_stamp = self._table, 2**63 - 1
            before, self._clock_time = self._clock_time, self._clock.now().nanoseconds
            if has_jumped := self._clock_time < before:
                self._log.warning(
                    "the clock jumped back: clearing the frames of /tf", throttle_duration_sec=5.0
                )
                for child in [child for child, edge in table.by_child.items() if edge.heard_at < math.inf]:
                    del table.by_child[child]
                latest_stamp = self._clock_time + STAMPED_AHEAD  # what still waits may be from before
            now = time.monotonic()
            count = self._take(self._static, now, latest_stamp) + self._take(self._dynamic, now, latest_stamp)
            self._read_at = now
            if count or has_jumped:
                self._edges = table.by_child.copy()
                self._warn_of_dropped()
            return self._edges

    def why_dropped(self, child: str) -> str:
        return self._table.dropped.get(child, "")

    def only_count(self, children: Iterable[str]) -> None:
        """For the node's own frames: their echo is of no use, and would outlive a replaced robot."""
        with self._reading:
            table = self._table
            for child in {*children} - table.counted:
                table.counted.add(child)
                if edge := table.by_child.pop(child, None):
                    table.counts[edge.parent, child, edge.heard_at == math.inf] = 1
            self._edges = table.by_child.copy()

    def counts(self) -> dict[tuple[str, str, bool], int]:
        """How often each of those was heard: by parent, child, and whether it was static."""
        with self._reading:
            return self._table.counts.copy()

    def _take(self, topic: Subscription, now: float, latest_stamp: int) -> int:
        to_monotonic, count = now - time.time(), 0
        while count < QUEUE and (taken := take_message(topic)):
            # The middleware's time of arrival is by the wall clock, which may have been set since.
            arrival = min(max(1e-9 * taken.received_at + to_monotonic, self._read_at), now)
            try:
                self._table.add(taken.message, math.inf if topic is self._static else arrival, latest_stamp)
            except ValueError as error:
                self._log.warning(f"dropped a TF message: {error}", throttle_duration_sec=5.0)
            count += 1
        return count

    def _warn_of_dropped(self) -> None:
        for child in self._table.dropped.keys() - self._warned_of:
            self._warned_of.add(child)
            self._log.warning(f"dropped a transform of '{child}': {self._table.dropped[child]}")


class Frames:
    """TF for one request: read when it first needs a frame, and the same from then on."""

    def __init__(self, listener: TfListener | None = None) -> None:
        self._listener = listener

    @cached_property
    def edges(self) -> Mapping[str, Edge]:
        return self._listener.read() if self._listener else {}

    def why_dropped(self, child: str) -> str:
        return self._listener.why_dropped(child) if self._listener else ""

    def note_stale_use(self, child: str) -> None:
        if self._listener:
            self._listener.used_at[child] = time.monotonic()
