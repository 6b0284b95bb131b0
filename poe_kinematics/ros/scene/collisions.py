"""The robot's geometry, the obstacles and the attached objects, brought together as one check."""

import os
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import Chain, KinematicsError
from poe_kinematics.collision.scene import MissingGeometry, Scene, explain_missing
from poe_kinematics.ik.regions import Check

from ..refusal import ErrorCode, Refusal
from ..runtime.settings import Settings
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .attachments import Attachments
from .obstacles import Obstacles
from .shape_messages import Part, placed

# Meshes can take seconds to load. Only requests that avoid collisions wait for them.
_LOADER = ThreadPoolExecutor(1)


class LoadedScene(NamedTuple):
    scene: Scene | None
    shortcoming: str  # why the robot, or a part of it, cannot be checked


class Collisions:
    """For one robot. It keeps the last check only so as not to make the same one again."""

    def __init__(self, robot: Robot, settings: Settings, log: Logger) -> None:
        self._robot, self._settings, self._log = robot, settings, log
        self._other_joints = [name for name in robot.home if name not in (*robot.joint_names, *robot.mimics)]
        self._in_scene: dict[str, tuple[list[Part], np.ndarray]] = {}
        self._last: tuple[object, Check] | None = None  # what the last check was made for, and that check
        self._geometry = _LOADER.submit(self._load, robot.arm)

    def cancel_loading(self) -> None:
        self._geometry.cancel()

    @property
    def is_loading(self) -> bool:
        return not self._geometry.done()

    @property
    def shortcoming(self) -> str:
        return "" if self.is_loading else self._geometry.result().shortcoming

    def checker(
        self,
        state: State[Robot],
        obstacles: Obstacles,
        attachments: Attachments,
        attached: Sequence[AttachedCollisionObject],
        notes: list[str],
    ) -> Check | None:
        """None if nothing can be checked. Some clients always ask, so that alone is no reason to refuse."""
        scene, shortcoming = self._geometry.result()
        if faults := attachments.faults(self._robot):
            raise unavailable("; ".join(faults))
        held = attachments.for_request(attached, state, notes)
        if scene is None:
            if held or obstacles:
                raise unavailable(shortcoming)
            notes.append(f"collisions were not checked: {shortcoming}")
            return None
        if shortcoming:
            notes.append(f"collisions were checked only in part: {shortcoming}")

        others = {name: state.positions[name] for name in self._other_joints}
        try:
            if obstacles or self._in_scene:
                self._place_obstacles(scene, obstacles, state)
            if self._last is None or self._last[0] != (held, others):
                self._last = (held, others), scene.checker([each.on(self._robot) for each in held], others)
        except MissingGeometry as error:
            raise unavailable(str(error)) from None
        return self._last[1]

    def _load(self, arm: Chain) -> LoadedScene:
        settings = self._settings
        warnings.filterwarnings("ignore", module=__name__)  # the log says the same, below
        try:
            scene = Scene(
                arm,
                srdf=settings.robot_description_semantic or None,
                package_paths=[path for path in settings.package_paths.split(os.pathsep) if path],
                link_radius=settings.link_radius,
            )
        except Exception as error:  # whatever is raised in this thread, the log must tell
            shortcoming = str(error) if isinstance(error, KinematicsError) else repr(error)
            self._log.warning(f"collisions cannot be checked: {shortcoming}")
            return LoadedScene(None, shortcoming)
        if not scene.missing:
            return LoadedScene(scene, "")
        shortcoming = explain_missing(scene.missing)
        self._log.warning(f"{shortcoming}. Requests with obstacles to avoid will be refused")
        return LoadedScene(scene, shortcoming)

    def _place_obstacles(self, scene: Scene, obstacles: Obstacles, state: State) -> None:
        """The scene is in the base's frame, which a lift or a request's state can move."""
        located, faults = obstacles.locate(state)
        if faults:
            raise unavailable("; ".join(faults))
        for name in self._in_scene.keys() - located.keys():
            scene.remove(name)
            del self._in_scene[name]
            self._last = None
        for name, (parts, T_base_object) in located.items():
            old = self._in_scene.get(name)
            if old is None or old[0] is not parts or not np.array_equal(old[1], T_base_object):
                scene.add(name, placed(parts, T_base_object))
                self._in_scene[name] = parts, T_base_object
                self._last = None


def unavailable(reason: str) -> Refusal:
    return Refusal(ErrorCode.COLLISION_CHECKING_UNAVAILABLE, f"collisions cannot be checked: {reason}")
