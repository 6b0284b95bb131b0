"""move_group's scene. It confirms a change at once and publishes it later, so the node asks for it."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from moveit_msgs.msg import PlanningScene
from moveit_msgs.srv import GetPlanningScene
from rclpy.task import Future

from ..runtime.callback_thread import CallbackThread
from ..state.robot_state import State
from .discrepancies import Discrepancies
from .obstacles import OCTOMAP
from .scene_state import SceneState
from .shape_messages import pack_meshes
from .updates import SceneUpdate
from .versions import Subject, changes

SERVICE = "get_planning_scene"
EVERY_COMPONENT = 1023
LOOK_PERIOD = 0.25  # seconds
PATIENCE = 2.0  # seconds without a reply before it is asked again, and twice as long each time


class MoveGroup:
    """Any thread may look for it. Only the scene's reader follows it."""

    def __init__(self, thread: CallbackThread) -> None:
        self._client, self._log = thread.client(GetPlanningScene, SERVICE), thread.get_logger()
        self.discrepancies, self.is_there = Discrepancies(), False
        self._overdue_at, self._usual_wait = math.inf, 0.0
        self._last_answer, self._last_robot = PlanningScene(), object()
        self._last_scene = SceneState()

    def look(self) -> bool:
        self.is_there = is_there = self._client.service_is_ready()
        return is_there

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() > self._overdue_at

    def follow(
        self, scene: SceneState, unread: Sequence[SceneUpdate], state: State, goes_on: Callable[[], bool]
    ) -> SceneState | None:
        """Its scene, with the updates on top. None if it goes without an answer, or `goes_on` says no.

        It is asked first, since a message may move or pick up what only move_group has been told of.
        """
        asked_at, discrepancies = time.monotonic(), self.discrepancies
        if (answer := self._answer(goes_on)) is None:
            return None
        held = (each.object for each in answer.robot_state.attached_collision_objects)
        for each in (*answer.world.collision_objects, *held):
            pack_meshes(each)
        if changes(self._last_scene, scene):  # while it was not there
            discrepancies.heard(self._last_scene, scene, state, asked_at)
        last = self._last_answer if state.robot is self._last_robot else PlanningScene()
        discrepancies.answered(
            discrepancies.theirs.after_answer(answer, last, state, self._log), state, asked_at
        )
        self._last_answer, self._last_robot = answer, state.robot

        loss, scene = scene.loss, discrepancies.merged(state)
        for update in unread:
            if update.change is not SceneState.after_monitored:
                before = replace(scene, loss=loss)
                scene = update.applied_to(before, self._log)
                discrepancies.heard(before, scene, state, update.heard_at)
                loss = scene.loss
            else:
                discrepancies.mentioned(_subjects(published := _read(update)))
                loss = loss if published.is_diff else ""
        self._last_scene = replace(discrepancies.merged(state) if unread else scene, loss=loss)
        return self._last_scene

    def _answer(self, goes_on: Callable[[], bool]) -> PlanningScene | None:
        """A reply can be lost, and a large scene is slow to come. The first reply to any question will do."""
        request, answered, start = GetPlanningScene.Request(), threading.Event(), time.monotonic()
        request.components.components = EVERY_COMPONENT
        patience, due, questions = PATIENCE + 3 * self._usual_wait, start, list[Future]()
        self._overdue_at = start + patience
        try:
            while self.look() and goes_on():
                if (now := time.monotonic()) >= due:
                    due = now + patience * 2 ** len(questions)
                    questions.append(self._client.call_async(request))
                    questions[-1].add_done_callback(lambda _: answered.set())
                answered.wait(LOOK_PERIOD)
                for question in questions:
                    if question.done():
                        self._usual_wait = time.monotonic() - start
                        return question.result().scene
            return None
        finally:
            self._overdue_at = math.inf
            for question in questions:
                self._client.remove_pending_request(question)


def is_only_motion(update: SceneUpdate) -> bool:
    """Most of what move_group publishes is the arm's state, which is no reason to ask for its scene."""
    if update.change is not SceneState.after_monitored:
        return False
    return (published := _read(update)).is_diff and not _subjects(published)


def _subjects(published: PlanningScene) -> list[Subject]:
    world, held = published.world, published.robot_state.attached_collision_objects
    subjects: list[Subject] = [
        each.id for each in (*world.collision_objects, *(each.object for each in held))
    ]
    subjects += [OCTOMAP] if world.octomap.octomap.id else []
    return [*subjects, None] if published.allowed_collision_matrix.entry_names else subjects


def _read(update: SceneUpdate) -> PlanningScene:
    try:
        return update.message()
    except Exception:  # nothing is lost with it: the answer has it all
        return PlanningScene(is_diff=True)
