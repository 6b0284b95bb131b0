"""The robot's geometry, the obstacles and the attached objects, brought together as one check."""

import os
import warnings
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject
from rclpy.node import Node

from poe_kinematics import Chain, KinematicsError
from poe_kinematics.collision.scene import MissingGeometry, Scene, explain_missing

from ..refusal import ErrorCode, Refusal
from ..runtime.settings import Settings
from ..services.link_constraints import Check
from ..state.posture import Posture
from ..state.serial_robot import Robot
from .attachments import Attachments
from .obstacles import Obstacles
from .shape_messages import Part, placed


class Geometry(NamedTuple):
    scene: Scene | None
    shortcoming: str  # why the robot, or a part of it, cannot be checked


class Collisions:
    def __init__(
        self, node: Node, robot: Robot, obstacles: Obstacles, attachments: Attachments, settings: Settings
    ) -> None:
        self.obstacles, self.attachments = obstacles, attachments
        self._settings, self._log = settings, node.get_logger()
        # Meshes can take seconds to load. Only requests that avoid collisions wait for them.
        self._loader = ThreadPoolExecutor(1)
        self._geometry: Future[Geometry] = Future()
        self.adopt(robot)

    def adopt(self, robot: Robot) -> None:
        self._robot = robot
        self._other_joints = [name for name in robot.home if name not in (*robot.joint_names, *robot.mimics)]
        self._in_scene: dict[str, tuple[list[Part], np.ndarray]] = {}
        self._last: tuple[object, Check] | None = None  # what the last check was made for, and that check
        self._geometry.cancel()
        self._geometry = self._loader.submit(self._load, robot.arm)

    @property
    def is_loading(self) -> bool:
        return not self._geometry.done()

    @property
    def shortcoming(self) -> str:
        return "" if self.is_loading else self._geometry.result().shortcoming

    def checker(
        self, positions: Posture, attached: Sequence[AttachedCollisionObject], notes: list[str]
    ) -> Check | None:
        """None if nothing can be checked. Some clients always ask, so that alone is no reason to refuse."""
        scene, shortcoming = self._geometry.result()
        if faults := self.attachments.faults():
            raise _unavailable("; ".join(faults))
        held = self.attachments.for_request(attached, positions, notes)
        if scene is None:
            if held or self.obstacles:
                raise _unavailable(shortcoming)
            notes.append(f"collisions were not checked: {shortcoming}")
            return None
        if shortcoming:
            notes.append(f"collisions were checked only in part: {shortcoming}")

        others = {name: positions[name] for name in self._other_joints}
        try:
            if self.obstacles or self._in_scene:
                self._place_obstacles(scene, positions)
            if self._last is None or self._last[0] != (held, others):
                self._last = (held, others), scene.checker([each.on(self._robot) for each in held], others)
        except MissingGeometry as error:
            raise _unavailable(str(error)) from None
        return self._last[1]

    def _load(self, arm: Chain) -> Geometry:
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
            return Geometry(None, shortcoming)
        if not scene.missing:
            return Geometry(scene, "")
        shortcoming = explain_missing(scene.missing)
        self._log.warning(f"{shortcoming}. Requests with obstacles to avoid will be refused")
        return Geometry(scene, shortcoming)

    def _place_obstacles(self, scene: Scene, positions: Posture) -> None:
        """The scene is in the base's frame, which a lift or a request's state can move."""
        located, faults = self.obstacles.locate(positions)
        if faults:
            raise _unavailable("; ".join(faults))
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


def _unavailable(reason: str) -> Refusal:
    return Refusal(ErrorCode.COLLISION_CHECKING_UNAVAILABLE, f"collisions cannot be checked: {reason}")
