"""Asks move_group for its scene, which it otherwise publishes whole only when it starts."""

import threading
import time

from moveit_msgs.msg import PlanningScene
from moveit_msgs.srv import GetPlanningScene
from rclpy.task import Future

from ..runtime.lanes import Lane
from .feed import SceneFeed

SERVICE = "get_planning_scene"
EVERY_COMPONENT = 1023
LOOK_PERIOD = 0.25  # seconds
YOUTH = 3.0  # seconds in which a request looks as well: its caller may have found us before the timer did
ASK_AGAIN = 2.0  # seconds without a reply, and twice as long each time: a large scene is slow to come


class MoveGroupScene:
    """Asks each time that the service appears: a node that has just started has had no time to find us."""

    def __init__(self, lane: Lane, feed: SceneFeed) -> None:
        self._client, self._feed, self._log = lane.client(GetPlanningScene, SERVICE), feed, lane.get_logger()
        self._looking, self._known = threading.RLock(), threading.Event()
        self._known.set()
        self._is_there, self._due = False, 0.0
        self._questions: list[Future] = []  # the first reply to any of them will do
        self._young_until = time.monotonic() + YOUTH
        lane.repeat(LOOK_PERIOD, self._look)

    def is_known(self, timeout: float = 0.0) -> bool:
        """False while there is a move_group whose scene has not come."""
        if not self._is_there and time.monotonic() < self._young_until:
            self._look()
        return self._known.is_set() or self._known.wait(timeout)

    def _look(self) -> None:
        with self._looking:
            is_there = self._client.service_is_ready()
            if is_there and not self._is_there:
                self._known.clear()
                self._feed.record()
                self._ask()
            elif self._questions and not is_there:
                self._finish(None)
            elif self._questions and time.monotonic() > self._due:
                self._ask()
            self._is_there = is_there

    def _ask(self) -> None:
        self._due = time.monotonic() + ASK_AGAIN * 2 ** len(self._questions)
        request = GetPlanningScene.Request()
        request.components.components = EVERY_COMPONENT
        self._questions.append(self._client.call_async(request))
        self._questions[-1].add_done_callback(self._receive)

    def _receive(self, reply: Future) -> None:
        with self._looking:
            if reply in self._questions:
                self._finish(reply.result().scene)
                self._log.info(f"took the scene from {SERVICE}")

    def _finish(self, scene: PlanningScene | None) -> None:
        self._feed.apply_before_recorded(scene)
        for question in self._questions:
            self._client.remove_pending_request(question)
        self._questions = []
        self._known.set()
