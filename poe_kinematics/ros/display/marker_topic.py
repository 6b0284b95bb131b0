"""A MarkerArray topic that draws only while somebody watches."""

import time
from collections.abc import Callable, Sequence

from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from ..runtime.timers import steady_timer

Picture = dict[str, list[Marker]]  # by namespace, which RViz lets the user switch on and off
Layer = Callable[[], Picture]  # returns the very same object for as long as nothing has changed
Key = tuple[str, int]  # a marker's namespace and id

FRAME_PERIOD = 0.05  # seconds
REPEAT_PERIOD = 1.0
HEAVY = 500  # points
POINTS_PER_SECOND = 40_000  # a large message is followed by a pause, and so is hard work
BUSY_SHARE = 0.1  # of the time. The rest is left to the requests


class MarkerTopic:
    """RViz takes one message a frame, and misses the rest. So each message deletes all that is gone.

    It also holds all that is there, but for the heavy markers that have not changed. Those come again
    for a new watcher, and with every `repeat_every`-th look for one, in case RViz was reset.
    """

    def __init__(
        self, node: Node, topic: str, frame: str, layers: Sequence[Layer], repeat_every: int = 1
    ) -> None:
        self.frame = frame  # of the markers that name none
        self._layers, self._repeat_every = layers, repeat_every
        self._pictures: list[Picture] = []
        self._shown: dict[Key, Marker] = {}
        self._deletions: dict[Key, Marker] = {}  # one for each marker that was ever shown
        self._watchers = self._looks = 0
        self._resting_until = 0.0
        self._publisher = node.create_publisher(MarkerArray, topic, 10)
        self._frame_timer = steady_timer(node, FRAME_PERIOD, self._draw)
        self._frame_timer.cancel()
        steady_timer(node, REPEAT_PERIOD, self._look_for_watchers)

    def _look_for_watchers(self) -> None:
        before, self._watchers = self._watchers, self._publisher.get_subscription_count()
        self._looks += 1
        if self._watchers != before or self._looks >= self._repeat_every:
            self._pictures, self._shown, self._looks = [], {}, 0
        if not self._watchers:
            self._frame_timer.cancel()
        elif self._frame_timer.is_canceled():
            self._frame_timer.reset()

    def _draw(self) -> None:
        if (now := time.monotonic()) < self._resting_until:
            return
        began, pictures = time.thread_time(), [layer() for layer in self._layers]
        points = self._send(pictures) if [*map(id, pictures)] != [*map(id, self._pictures)] else 0
        work = time.thread_time() - began
        self._resting_until = now + max(points / POINTS_PER_SECOND, min(work / BUSY_SHARE, work + 1))

    def _send(self, pictures: list[Picture]) -> int:
        """Returns how many points that took."""
        markers = {
            (namespace, index): marker
            for picture in pictures
            for namespace, group in picture.items()
            for index, marker in enumerate(group)
        }
        self._deletions |= {
            key: Marker(action=Marker.DELETE) for key in markers if key not in self._deletions
        }
        to_send = [
            self._addressed(key, marker)
            for key, marker in (self._deletions | markers).items()
            if len(marker.points) < HEAVY or marker is not self._shown.get(key)
        ]
        self._pictures, self._shown = pictures, markers
        self._publisher.publish(MarkerArray(markers=to_send))
        return sum(len(marker.points) for marker in to_send)

    def _addressed(self, key: Key, marker: Marker) -> Marker:
        marker.ns, marker.id = key
        marker.header.frame_id = marker.header.frame_id or self.frame
        marker.frame_locked = True  # with no stamp, it follows the latest TF
        return marker
