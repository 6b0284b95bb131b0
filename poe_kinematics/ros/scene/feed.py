"""The scene's messages. They are read in a thread of their own, in the order in which they came."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlanningScene, PlanningSceneWorld
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from poe_kinematics.collision.solids import Solid

from ..runtime.inbox import QUEUE, Inbox
from ..runtime.memory import memory
from ..runtime.spinner import THREAD_NAME, log_fault
from ..state.robot_state import State
from .move_group import PATIENCE, SERVICE, MoveGroup, is_only_motion
from .scene_state import SceneState
from .updates import Change, Confirm, SceneUpdate, losing

MOST_WAITING, MOST_BYTES = 20_000, 2**28  # of messages that are not yet in the scene
ASK_PERIOD = 0.02  # seconds, while move_group has yet to take a message

TOPICS: dict[str, tuple[type, Change]] = {
    "collision_object": (CollisionObject, SceneState.after_object),
    "attached_collision_object": (AttachedCollisionObject, SceneState.after_attachment),
    "planning_scene": (PlanningScene, SceneState.after_scene),
    "monitored_planning_scene": (PlanningScene, SceneState.after_monitored),
    "planning_scene_world": (PlanningSceneWorld, SceneState.after_world),
}


class Backlog:
    """Updates in the order in which they came, with a running total of their bytes."""

    def __init__(self, *updates: SceneUpdate) -> None:
        self.updates: list[SceneUpdate] = []
        self._size = 0
        self.add(*updates)

    def add(self, *updates: SceneUpdate) -> None:
        self.updates += updates
        self._size += sum(each.size for each in updates)

    def is_too_much(self) -> bool:
        return len(self.updates) > MOST_WAITING or self._size > MOST_BYTES


class SceneFeed:
    def __init__(
        self,
        node: Node,
        move_group: MoveGroup | None,
        take_state: Callable[[], State],
        store: Callable[[SceneState], None],
        take_scene: Callable[[], SceneState],
    ) -> None:
        self._log, self._move_group = node.get_logger(), move_group
        self._take_state, self._take_scene, self._store = take_state, take_scene, store
        self._reader, self._progress = ThreadPoolExecutor(1, THREAD_NAME), threading.Condition()
        self._unread, self._heard_count, self._read_count = Backlog(), 0, 0
        self._is_woken = self._is_stopping = self._should_ask = self._is_expiring = False
        self._asked_at = self._asking_since = -math.inf  # move_group: for the stored scene, and most lately
        self._undecided_since = math.inf
        self.inbox = Inbox(node, self._lose)
        for topic, (kind, change) in TOPICS.items():
            self.inbox.subscribe(kind, topic, partial(self._hear, kind, change), QUEUE, raw=True)

    def stop(self) -> None:
        self._is_stopping = True
        self.inbox.stop()
        self._reader.shutdown(wait=False, cancel_futures=True)

    @property
    def awaits_move_group(self) -> bool:
        """It is there, and has not given its scene yet, or has stopped answering."""
        move_group = self._move_group
        return bool(
            move_group and move_group.is_there and (self._asked_at == -math.inf or move_group.is_overdue)
        )

    def catch_up(self, timeout: float, since: float = math.inf) -> bool:
        """Wait until the scene has all that has come by now, and all that move_group had at `since`."""
        if not self.inbox.collect(timeout):
            return False
        count, move_group = self._heard_count, self._move_group
        if not (move_group and move_group.look()):
            return self._read_count >= count or self._wait(lambda: self._read_count >= count, timeout)
        now = time.monotonic()
        since = min(since, now)

        def is_up_to_date() -> bool:
            is_answered = self._asked_at >= since and self._undecided_since > now
            return self._read_count >= count and (is_answered or not move_group.is_there)

        def is_in_vain() -> bool:
            return move_group.is_overdue and time.monotonic() > since + PATIENCE

        if self._asking_since < since:
            self._wake_reader(should_ask=True)
        with self._progress:
            self._wait(lambda: is_up_to_date() or is_in_vain(), timeout)
            return is_up_to_date()

    def watch_move_group(self) -> None:
        """Now and then, so that jogging and the markers follow it between requests."""
        assert self._move_group is not None
        if self._move_group.look() != (self._asked_at > -math.inf) or self._is_expiring:
            self._wake_reader(should_ask=True)

    def _wait(self, is_over: Callable[[], bool], timeout: float) -> bool:
        with self._progress:
            return self._progress.wait_for(is_over, timeout)

    def apply(self, change: Change, message: Any, confirm: Confirm) -> bool:
        """False if too much is waiting. `confirm` is called once the change is in force."""
        if has_room := not self._unread.is_too_much():
            self._queue(change, lambda: message, confirm=confirm)
        return has_room

    def _hear(self, kind: type, change: Change, data: bytes) -> None:
        if self._unread.is_too_much():
            self._lose()
        else:
            self._queue(change, cache(partial(deserialize_message, data, kind)), len(data))

    def _lose(self) -> None:
        self._queue(losing, lambda: "they came faster than they could be read")

    def _queue(
        self, change: Change, message: Callable[[], Any], size: int = 0, confirm: Confirm | None = None
    ) -> None:
        with self._progress:
            self._unread.add(
                SceneUpdate(change, message, self._take_state(), size, time.monotonic(), confirm)
            )
            self._heard_count += 1
            self._wake_reader()

    def _wake_reader(self, should_ask: bool = False) -> None:
        with self._progress, suppress(RuntimeError):  # the node is ending
            self._should_ask |= should_ask
            if not self._is_woken:
                self._is_woken = True
                self._reader.submit(self._read)
                self._progress.notify_all()

    def _read(self) -> None:
        """All that waits, as one step: only the last of several maps is made ready for checks."""
        with self._progress:
            unread, count, should_ask = self._unread.updates, self._heard_count, self._should_ask
            self._unread, self._is_woken, self._should_ask = Backlog(), False, False
        try:
            with memory.at_work():
                if not self._read_beside_move_group(unread, should_ask):
                    self._read_alone(unread)
        except Exception as error:
            log_fault()
            self._store(losing(self._take_scene(), repr(error), self._take_state(), self._log))
        with self._progress:
            self._read_count = count
            self._progress.notify_all()
            if self._undecided_since < math.inf:
                self._progress.wait_for(lambda: self._is_woken, ASK_PERIOD)
                self._wake_reader(should_ask=True)

    def _read_alone(self, unread: list[SceneUpdate]) -> None:
        scene, confirmations = replace(self._take_scene(), move_group_versions=None), []
        for update in unread:
            before, scene = scene, update.applied_to(scene, self._log)
            if update.confirm:
                confirmations.append(partial(update.confirm, before, scene))
        self._publish(scene, -math.inf)
        for confirm in confirmations:
            confirm()

    def _read_beside_move_group(self, unread: list[SceneUpdate], should_ask: bool) -> bool:
        """False if there is none."""
        if not (self._move_group and self._move_group.look()):
            return False
        if not should_ask and all(map(is_only_motion, unread)):
            return True
        self._asking_since = time.monotonic()
        scene = self._move_group.follow(self._take_scene(), unread, self._take_state(), self._goes_on)
        if scene is None:
            self._asking_since = -math.inf
            return False
        if self._asked_at == -math.inf:
            self._log.info(f"took the scene from {SERVICE}")
        self._publish(scene, self._asking_since)
        return True

    def _goes_on(self) -> bool:
        """While the reader waits for move_group, those who wait for the reader may give up."""
        with self._progress:
            self._progress.notify_all()
        return not self._is_stopping

    def _publish(self, scene: SceneState, asked_at: float) -> None:
        with suppress(Exception):  # such as coal's absence. A request meets the same fault, and reports it
            _build_meshes(scene, self._take_scene())
        self._store(scene)
        discrepancies = self._move_group.discrepancies if self._move_group and asked_at > -math.inf else None
        with self._progress:
            self._asked_at, self._is_expiring = asked_at, bool(discrepancies and discrepancies.will_expire)
            self._undecided_since = discrepancies.undecided_since if discrepancies else math.inf


def _build_meshes(scene: SceneState, before: SceneState) -> None:
    """Here it holds up no request, and not the velocity control. What is built lasts as long as its shape."""
    new = [
        each for name, each in scene.obstacles.known.items() if each is not before.obstacles.known.get(name)
    ]
    for body in (*new, *(held.body for held in scene.attachments.known.values())):
        for shape, _ in body.parts:
            if shape.vertices is not None:
                Solid(shape)
