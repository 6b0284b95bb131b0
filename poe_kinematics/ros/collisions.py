"""The robot's geometry, the obstacles and a request's attached objects, brought together as one check."""

import os
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.node import Node

from poe_kinematics import Chain, InputError, KinematicsError
from poe_kinematics.chain import model_of
from poe_kinematics.lie import inverse
from poe_kinematics.motion.scene import Attached, MissingGeometry, Scene

from .frames import Frames
from .link_constraints import Check
from .obstacles import Obstacles
from .parameters import Settings
from .robot import Robot
from .service import ErrorCode, Refusal
from .solids import Part, placed, read_object


class Collisions:
    def __init__(
        self, node: Node, robot: Robot, frames: Frames, obstacles: Obstacles, settings: Settings
    ) -> None:
        self.obstacles = obstacles
        self.shortcoming = ""  # why the robot, or a part of it, cannot be checked
        self._robot, self._frames, self._log = robot, frames, node.get_logger()
        self._other_joints = [name for name in robot.home if name not in (*robot.joint_names, *robot.mimics)]
        self._in_scene: dict[str, tuple[list[Part], np.ndarray]] = {}
        self._last: tuple[dict[str, float], Check] | None = None
        # Meshes can take seconds to load. Only requests that avoid collisions wait for them.
        loader = ThreadPoolExecutor(1)
        self._scene = loader.submit(self._load, settings)
        loader.shutdown(wait=False)

    @property
    def is_loading(self) -> bool:
        return not self._scene.done()

    def checker(
        self, positions: dict[str, float], attached: Sequence[AttachedCollisionObject], notes: list[str]
    ) -> Check | None:
        """None if nothing can be checked. Some clients always ask, so that alone is no reason to refuse."""
        scene = self._scene.result()
        held = self._held(attached, positions, notes) if attached else []
        if scene is None:
            if held or self.obstacles:
                raise _unavailable(self.shortcoming)
            notes.append(f"collisions were not checked: {self.shortcoming}")
            return None
        if self.shortcoming:
            notes.append(f"collisions were checked only in part: {self.shortcoming}")

        others = {name: positions[name] for name in self._other_joints}
        try:
            if self.obstacles or self._in_scene:
                self._place_obstacles(scene, positions)
            if held:
                return scene.checker(held, others)
            if self._last is None or self._last[0] != others:
                self._last = others, scene.checker((), others)
        except MissingGeometry as error:
            raise _unavailable(str(error)) from None
        return self._last[1]

    def _load(self, settings: Settings) -> Scene | None:
        model = model_of(self._robot.arm)
        if model.urdf and settings.urdf_folder:
            model = replace(model, urdf=replace(model.urdf, folder=Path(settings.urdf_folder).expanduser()))
        warnings.filterwarnings("ignore", module=__name__)  # the log says the same, below
        try:
            scene = Scene(
                Chain(model),
                srdf=settings.robot_description_semantic or None,
                package_paths=[path for path in settings.package_paths.split(os.pathsep) if path],
                link_radius=settings.link_radius,
            )
        except Exception as error:  # whatever is raised in this thread, the log must tell
            self.shortcoming = str(error) if isinstance(error, KinematicsError) else repr(error)
            self._log.warning(f"collisions cannot be checked: {self.shortcoming}")
            return None
        if scene.missing:
            links = ", ".join(f"{link} ({why})" for link, why in scene.missing.items())
            self.shortcoming = f"collision geometry is missing for {links}"
            self._log.warning(f"{self.shortcoming}. Requests with obstacles to avoid will be refused")
        return scene

    def _place_obstacles(self, scene: Scene, positions: dict[str, float]) -> None:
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

    def _held(
        self, messages: Sequence[AttachedCollisionObject], positions: dict[str, float], notes: list[str]
    ) -> list[Attached]:
        held: dict[str, Attached] = {}
        for message in messages:
            name = message.object.id
            if message.object.operation == CollisionObject.REMOVE:
                if held.pop(name, None) is None:
                    notes.append(f"there is no attached object '{name}' to remove")
                continue
            try:
                held[name] = self._attach(message, positions, notes)
            except InputError as error:
                raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"attached object '{name}': {error}") from None
        return list(held.values())

    def _attach(
        self, message: AttachedCollisionObject, positions: dict[str, float], notes: list[str]
    ) -> Attached:
        robot, body = self._robot, message.object
        if body.operation != CollisionObject.ADD:
            raise InputError("its operation must be ADD or REMOVE")
        link = robot.link(message.link_name)
        T_frame_object, parts = read_object(body)
        # As in MoveIt, a link is here taken where the request's state puts it.
        frame = body.header.frame_id.lstrip("/") or link
        locate = robot.pose if frame in robot.links else self._frames.in_base
        T_link_object = inverse(robot.pose(link, positions)) @ locate(frame, positions) @ T_frame_object
        if strangers := [name for name in message.touch_links if name not in robot.links]:
            notes.append(f"the model has no touch link {', '.join(strangers)}")  # most likely a gripper's
        touch_links = tuple(robot.links[name] for name in message.touch_links if name in robot.links)
        return Attached(body.id, link, tuple(placed(parts, T_link_object)), touch_links)


def _unavailable(reason: str) -> Refusal:
    return Refusal(ErrorCode.COLLISION_CHECKING_UNAVAILABLE, f"collisions cannot be checked: {reason}")
