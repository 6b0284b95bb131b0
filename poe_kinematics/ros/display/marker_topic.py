"""A MarkerArray topic that draws only while somebody watches."""

from collections.abc import Callable, Sequence

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

Picture = dict[str, list[Marker]]  # by namespace, which RViz lets the user switch on and off
Layer = Callable[[], Picture]  # returns the very same object for as long as nothing has changed

FRAME_PERIOD = 0.05  # seconds
REPEAT_PERIOD = 1.0


class MarkerTopic:
    """RViz keeps nothing from before it started or was reset, so the whole picture is repeated."""

    def __init__(self, node: Node, topic: str, frame: str, layers: Sequence[Layer]) -> None:
        self.frame, self._layers = frame, layers
        self._pictures: list[Picture] = []
        self._shown: set[tuple[str, int]] = set()
        self._publisher = node.create_publisher(MarkerArray, topic, 10)
        clock = Clock(clock_type=ClockType.STEADY_TIME)  # a paused simulation is still worth seeing
        self._frame_timer = node.create_timer(FRAME_PERIOD, self._draw, clock=clock)
        self._frame_timer.cancel()
        node.create_timer(REPEAT_PERIOD, self._look_for_watchers, clock=clock)

    def _look_for_watchers(self) -> None:
        self._pictures = []
        if self._publisher.get_subscription_count() == 0:
            self._frame_timer.cancel()
        elif self._frame_timer.is_canceled():
            self._frame_timer.reset()

    def _draw(self) -> None:
        pictures = [layer() for layer in self._layers]
        if [*map(id, pictures)] == [*map(id, self._pictures)]:
            return
        markers = {
            (namespace, index): marker
            for picture in pictures
            for namespace, group in picture.items()
            for index, marker in enumerate(group)
        }
        gone = {key: Marker(action=Marker.DELETE) for key in self._shown - markers.keys()}
        self._pictures, self._shown = pictures, set(markers)
        markers |= gone
        for key, marker in markers.items():
            marker.ns, marker.id = key
            marker.header.frame_id, marker.frame_locked = self.frame, True  # no stamp: the latest TF
        self._publisher.publish(MarkerArray(markers=list(markers.values())))
