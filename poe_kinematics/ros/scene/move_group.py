"""Asks move_group for its scene, which it otherwise publishes whole only when it starts."""

import threading
import time

from moveit_msgs.srv import GetPlanningScene
from rclpy.task import Future

from ..runtime.lanes import Lane
from .feed import SceneFeed
from .surroundings import Surroundings

SERVICE = "get_planning_scene"
EVERY_COMPONENT = 1023
LOOK_PERIOD = 0.25  # seconds
YOUTH = 3.0  # seconds in which a request looks as well: its caller may have found us before the timer did
ASK_AGAIN = 2.0  # seconds without a reply, and twice as long each time: a large scene is slow to come


class MoveGroupScene:
    """Each time that the service appears: a node that has just started has had no time to find us."""

    def __init__(self, lane: Lane, feed: SceneFeed) -> None:
        self._client, self._feed, self._log = lane.client(GetPlanningScene, SERVICE), feed, lane.get_logger()
        self._looking, self._settled = threading.RLock(), threading.Event()
        self._settled.set()
        self._is_there = False
        self._question: Future | None = None
        self._due = self._wait = 0.0
        self._young_until = time.monotonic() + YOUTH
        lane.repeat(LOOK_PERIOD, self._look)

    def is_known(self, timeout: float = 0.0) -> bool:
        """False while there is a move_group whose scene has not come."""
        if not self._is_there and time.monotonic() < self._young_until:
            self._look()
        return self._settled.is_set() or self._settled.wait(timeout)

    def _look(self) -> None:
        with self._looking:
            was_there, is_there = self._is_there, self._client.service_is_ready()
            if is_there and not was_there:
                self._settled.clear()
                self._ask(ASK_AGAIN)
            elif self._question and not is_there:
                self._forget()
                self._feed.apply_before_recorded(None)
                self._settled.set()
            elif self._question and time.monotonic() > self._due:
                self._ask(2 * self._wait)
            self._is_there = is_there

    def _ask(self, seconds: float) -> None:
        self._forget()
        self._wait, self._due = seconds, time.monotonic() + seconds
        self._feed.record()
        request = GetPlanningScene.Request()
        request.components.components = EVERY_COMPONENT
        self._question = question = self._client.call_async(request)
        question.add_done_callback(self._receive)

    def _forget(self) -> None:
        if self._question:
            self._client.remove_pending_request(self._question)
        self._question = None

    def _receive(self, reply: Future) -> None:
        with self._looking:
            scene = reply.result().scene
            if reply is self._question:
                self._feed.apply_before_recorded(Surroundings.after_move_groups, scene)
                self._question = None
                self._settled.set()
                self._log.info(f"took the scene from {SERVICE}")
