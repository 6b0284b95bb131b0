"""The scene's topics. Their messages are read in a thread of their own, in the order in which they came."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlanningScene, PlanningSceneWorld
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger
from rclpy.serialization import deserialize_message

from poe_kinematics.collision.solids import Solid

from ..runtime.lanes import Lane
from ..runtime.memory import memory
from ..runtime.spinner import THREAD_NAME
from ..state.robot_state import State
from .surroundings import Surroundings

QUEUE = 1024  # a whole scene may be published at once, and none of it may be dropped
MOST_WAITING, MOST_BYTES = 20_000, 2**28  # of messages that are not yet in the scene

Change = Callable[[Surroundings, Any, State, Logger], Surroundings]
TOPICS: dict[str, tuple[type, Change]] = {
    "collision_object": (CollisionObject, Surroundings.after_object),
    "attached_collision_object": (AttachedCollisionObject, Surroundings.after_attachment),
    "planning_scene": (PlanningScene, Surroundings.after_scene),
    "monitored_planning_scene": (PlanningScene, Surroundings.after_move_groups),
    "planning_scene_world": (PlanningSceneWorld, Surroundings.after_world),
}


class News(NamedTuple):
    change: Change
    message: Callable[[], Any]
    state: State  # the robot as it was when the message came
    size: int = 0


class Backlog:
    """News in the order in which it came, with a running total of its bytes."""

    def __init__(self, *news: News) -> None:
        self.news: list[News] = []
        self._size = 0
        self.add(*news)

    def add(self, *news: News) -> None:
        self.news += news
        self._size += sum(each.size for each in news)

    def is_too_much(self) -> bool:
        return len(self.news) > MOST_WAITING or self._size > MOST_BYTES


class SceneFeed:
    """The lane only takes the bytes. So a request in that lane knows of every message that came before it."""

    def __init__(
        self,
        lane: Lane,
        take_state: Callable[[], State],
        store: Callable[[Surroundings], None],
        take_scene: Callable[[], Surroundings],
    ) -> None:
        self._lane, self._log = lane, lane.get_logger()
        self._take_state, self._take_scene, self._store = take_state, take_scene, store
        self._reader, self._queueing = ThreadPoolExecutor(1, THREAD_NAME), threading.Lock()
        self._unread = Backlog()
        self._recorded: Backlog | None = None
        self._last = self._reader.submit(self._read)
        for topic, (kind, change) in TOPICS.items():
            lane.subscribe(kind, topic, partial(self._hear, kind, change), QUEUE, raw=True)

    def stop(self) -> None:
        self._reader.shutdown(wait=False, cancel_futures=True)

    def catch_up(self, timeout: float) -> bool:
        """Wait until all that has come by now is in the scene."""
        return self._lane.catch_up(timeout) and (self._last.done() or bool(wait([self._last], timeout).done))

    def apply(self, change: Change, message: Any) -> Future:
        return self._queue(News(change, lambda: message, self._take_state()))

    def record(self) -> None:
        """From now on, for `apply_before_recorded`."""
        self._recorded = Backlog()

    def apply_before_recorded(self, answer: PlanningScene | None) -> None:
        """A scene that was asked for may be older than what was heard meanwhile. None gives it up."""
        with self._queueing:
            recorded, self._recorded = self._recorded.news if self._recorded else [], None
            if answer is not None:
                self._unread.add(
                    News(Surroundings.after_answer, lambda: answer, self._take_state()), *recorded
                )
                self._wake_reader()

    def _hear(self, kind: type, change: Change, data: bytes) -> None:
        if self._unread.is_too_much():
            self.apply(_losing, "they came faster than they could be read")
        else:
            self._queue(News(change, partial(deserialize_message, data, kind), self._take_state(), len(data)))

    def _queue(self, news: News) -> Future:
        with self._queueing:
            self._unread.add(news)
            if self._recorded is not None:
                self._recorded.add(news)
                if self._recorded.is_too_much():
                    loss = News(_losing, lambda: "move_group took too long to answer", news.state)
                    self._recorded = Backlog(loss)
            self._wake_reader()
            return self._last

    def _wake_reader(self) -> None:
        with suppress(RuntimeError):  # the node is ending
            self._last = self._reader.submit(self._read)

    @memory.at_work()
    def _read(self) -> None:
        """All that waits, as one step: only the last of several maps is made ready for checks."""
        with self._queueing:
            unread, self._unread = self._unread.news, Backlog()
        if not unread:
            return
        scene = before = self._take_scene()
        for change, message, state, _ in unread:
            try:
                scene = change(scene, message(), state, self._log).settled(state)
            except Exception as error:
                scene = _losing(scene, f"one could not be read: {error!r}", state, self._log)
        with suppress(Exception):  # such as coal's absence. A request meets the same fault, and reports it
            _build_meshes(scene, before)
        self._store(scene)


def _losing(scene: Surroundings, why: str, _state: State, log: Logger) -> Surroundings:
    loss = f"messages of the scene were lost: {why}"
    if not scene.loss:
        log.error(f"{loss}. Requests to avoid collisions are refused until a whole scene comes")
    return replace(scene, loss=loss)


def _build_meshes(scene: Surroundings, before: Surroundings) -> None:
    """Here it holds up no request, and not the velocity control. What is built lasts as long as its shape."""
    new = [
        each for name, each in scene.obstacles.known.items() if each is not before.obstacles.known.get(name)
    ]
    for body in (*new, *(held.body for held in scene.attachments.known.values())):
        for shape, _ in body.parts:
            if shape.vertices is not None:
                Solid(shape)
