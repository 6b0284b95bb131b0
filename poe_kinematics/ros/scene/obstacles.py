"""The obstacles that arrive on `collision_object`."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from moveit_msgs.msg import CollisionObject
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import InputError
from poe_kinematics.lie import inverse

from ..conversions import to_matrix
from ..refusal import Refusal
from ..state.frames import in_base, is_on_robot
from ..state.robot_state import State
from .objects import Objects
from .shape_messages import Part, read_object


@dataclass(frozen=True, eq=False)
class Obstacle:
    frame: str
    T_frame_object: np.ndarray
    parts: list[Part]

    def in_base(self, state: State) -> np.ndarray:
        return in_base(state, self.frame) @ self.T_frame_object


class Obstacles(Objects[Obstacle]):
    def locate(self, state: State) -> tuple[dict[str, tuple[list[Part], np.ndarray]], list[str]]:
        """Each obstacle's parts and T_base_object, and what is wrong with those that cannot be placed."""
        located, faults = {}, dict(self.unreadable)
        for name, obstacle in self.known.items():
            try:
                located[name] = obstacle.parts, obstacle.in_base(state)
            except Refusal as error:
                faults[name] = str(error)
        return located, [f"obstacle '{name}': {reason}" for name, reason in faults.items()]

    def anchored(self, state: State) -> "Obstacles":
        """What a camera on the arm has seen stays where it was seen, as soon as that place is known."""
        root = state.robot.root
        moving = {frame for frame in self._frames if frame != root and is_on_robot(state, frame)}
        if not moving or state.missing_joints:
            return self
        known, T_root_base = dict(self.known), inverse(state.robot.pose(root, state.positions))
        for name, obstacle in self.known.items():
            if obstacle.frame in moving:
                with suppress(Refusal):  # `locate` reports it
                    known[name] = Obstacle(root, T_root_base @ obstacle.in_base(state), obstacle.parts)
        return Obstacles(known, self.unreadable)

    def put(self, name: str, obstacle: Obstacle, state: State, log: Logger) -> "Obstacles":
        try:
            obstacle.in_base(state)
        except Refusal as error:
            log.warning(f"obstacle '{name}' cannot be placed yet: {error}", throttle_duration_sec=1.0)
        return self.with_item(name, obstacle)

    def after(self, message: CollisionObject, state: State, log: Logger) -> "Obstacles":
        name, operation = message.id, message.operation
        try:
            if operation == CollisionObject.REMOVE:
                if name and name not in self:
                    log.warning(f"there is no obstacle '{name}' to remove")
                return self.without(name) if name else Obstacles()
            if operation == CollisionObject.MOVE:
                return self._moved(message, state, log)
            if operation not in (CollisionObject.ADD, CollisionObject.APPEND):
                raise InputError(f"its operation is {ord(operation)}, not ADD, REMOVE, APPEND or MOVE")
            new = Obstacle(message.header.frame_id, *read_object(message))
            if operation == CollisionObject.ADD:
                return self.without(name).put(name, new, state, log)
            if (old := self.known.get(name)) is None:
                return self.put(name, new, state, log)
            T_old_new = inverse(old.in_base(state)) @ new.in_base(state)
            parts = [(shape, T_old_new @ T_new_shape) for shape, T_new_shape in new.parts]
            return self.with_item(name, replace(old, parts=old.parts + parts))
        except (InputError, Refusal) as error:
            if self.unreadable.get(name) != str(error):
                log.error(
                    f"obstacle '{name}': {error}. "
                    "Requests to avoid collisions are refused until it is added again or removed"
                )
            return self.with_fault(name, str(error))

    @cached_property
    def _frames(self) -> set[str]:
        return {obstacle.frame for obstacle in self.known.values()}

    def _moved(self, message: CollisionObject, state: State, log: Logger) -> "Obstacles":
        if message.id not in self.known:
            log.warning(f"there is no obstacle '{message.id}' to move", throttle_duration_sec=1.0)
            return self
        if message.primitives or message.meshes or message.planes:
            log.warning(f"a MOVE keeps the shapes of '{message.id}'", throttle_duration_sec=1.0)
        parts = self.known[message.id].parts
        if poses := [*message.primitive_poses, *message.mesh_poses, *message.plane_poses]:
            if len(poses) != len(parts):
                raise InputError(f"a MOVE gives {len(poses)} poses for its {len(parts)} shapes")
            parts = [
                (shape, to_matrix(pose.position, pose.orientation))
                for (shape, _), pose in zip(parts, poses, strict=True)
            ]
        T_frame_object = to_matrix(message.pose.position, message.pose.orientation)
        return self.put(message.id, Obstacle(message.header.frame_id, T_frame_object, parts), state, log)
