"""A message of the scene that has come, and has yet to be read."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..runtime.rclpy_internals import Logger
from ..state.robot_state import State
from .scene_state import SceneState

Change = Callable[[SceneState, Any, State, Logger], SceneState]
Confirm = Callable[[SceneState, SceneState], None]  # gets the scene before a message, and after it


class SceneUpdate(NamedTuple):
    change: Change
    message: Callable[[], Any]
    state: State  # the robot as it was when the message came
    size: int = 0
    heard_at: float = 0.0  # on the monotonic clock
    confirm: Confirm | None = None

    def applied_to(self, scene: SceneState, log: Logger) -> SceneState:
        try:
            return self.change(scene, self.message(), self.state, log).settled(self.state)
        except Exception as error:
            return losing(scene, f"one could not be read: {error!r}", self.state, log)


def losing(scene: SceneState, why: str, _state: State, log: Logger) -> SceneState:
    loss = f"messages of the scene were lost: {why}"
    if not scene.loss:
        log.error(f"{loss}. Requests to avoid collisions are refused until a whole scene comes")
    return replace(scene, loss=loss)
