"""The obstacles that arrive on `collision_object`."""

from dataclasses import dataclass, replace

import numpy as np
from moveit_msgs.msg import CollisionObject
from rclpy.node import Node

from poe_kinematics import InputError
from poe_kinematics.lie import inverse

from ..conversions import to_matrix
from ..refusal import Refusal
from ..state.frames import Frames
from ..state.joint_states import CurrentState
from ..state.posture import Posture
from .shape_messages import Part, read_object

QUEUE_DEPTH = 1024  # a whole scene may be published at once, and none of it may be dropped


@dataclass(frozen=True, eq=False)
class Obstacle:
    frame: str
    T_frame_object: np.ndarray
    parts: list[Part]


class Obstacles:
    """An obstacle whose message was bad is remembered as a fault, until it is added again or removed."""

    def __init__(self, node: Node, state: CurrentState, frames: Frames) -> None:
        self._state, self._frames, self._log = state, frames, node.get_logger()
        self._obstacles: dict[str, Obstacle] = {}
        self._unreadable: dict[str, str] = {}
        node.create_subscription(CollisionObject, "collision_object", self._receive, QUEUE_DEPTH)

    def __len__(self) -> int:
        return len(self._obstacles.keys() | self._unreadable.keys())

    def locate(self, positions: Posture) -> tuple[dict[str, tuple[list[Part], np.ndarray]], list[str]]:
        """Each obstacle's parts and T_base_object, and what is wrong with those that cannot be placed."""
        located, faults = {}, dict(self._unreadable)
        for name, obstacle in self._obstacles.items():
            try:
                obstacle = self._obstacles[name] = self._anchored(obstacle)  # its TF may have come late
                located[name] = obstacle.parts, self._in_base(obstacle, positions)
            except Refusal as error:
                faults[name] = str(error)
        return located, [f"obstacle '{name}': {reason}" for name, reason in faults.items()]

    def faults(self) -> list[str]:
        return self.locate(self._state.now())[1]

    def get(self, name: str) -> Obstacle | None:
        """None also if its last message was bad."""
        return None if name in self._unreadable else self._obstacles.get(name)

    def put(self, name: str, obstacle: Obstacle) -> None:
        self._obstacles[name] = obstacle
        try:
            self._in_base(obstacle, self._state.now())
            self._obstacles[name] = self._anchored(obstacle)
        except Refusal as error:
            self._log.warning(f"obstacle '{name}' cannot be placed yet: {error}", throttle_duration_sec=1.0)

    def discard(self, name: str) -> None:
        self._obstacles.pop(name, None)
        self._unreadable.pop(name, None)

    def _receive(self, message: CollisionObject) -> None:
        name, operation = message.id, message.operation
        try:
            if operation == CollisionObject.REMOVE:
                self._remove(name)
            elif operation == CollisionObject.MOVE:
                self._move(message)
            elif operation == CollisionObject.APPEND and name in self._obstacles:
                self._append(message)
            elif operation in (CollisionObject.ADD, CollisionObject.APPEND):
                self.put(name, Obstacle(message.header.frame_id, *read_object(message)))
                if operation == CollisionObject.ADD:
                    self._unreadable.pop(name, None)
            else:
                raise InputError(f"its operation is {ord(operation)}, not ADD, REMOVE, APPEND or MOVE")
        except (InputError, Refusal) as error:
            if self._unreadable.get(name) != str(error):
                self._log.error(
                    f"obstacle '{name}': {error}. "
                    "Requests to avoid collisions are refused until it is added again or removed"
                )
            self._unreadable[name] = str(error)

    def _remove(self, name: str) -> None:
        if not name:
            self._obstacles.clear()
            self._unreadable.clear()
        elif name not in self._obstacles and name not in self._unreadable:
            self._log.warning(f"there is no obstacle '{name}' to remove")
        self.discard(name)

    def _move(self, message: CollisionObject) -> None:
        if message.id not in self._obstacles:
            self._log.warning(f"there is no obstacle '{message.id}' to move", throttle_duration_sec=1.0)
            return
        if message.primitives or message.meshes or message.planes:
            self._log.warning(f"a MOVE keeps the shapes of '{message.id}'", throttle_duration_sec=1.0)
        parts = self._obstacles[message.id].parts
        if poses := [*message.primitive_poses, *message.mesh_poses, *message.plane_poses]:
            if len(poses) != len(parts):
                raise InputError(f"a MOVE gives {len(poses)} poses for its {len(parts)} shapes")
            parts = [
                (shape, to_matrix(pose.position, pose.orientation))
                for (shape, _), pose in zip(parts, poses, strict=True)
            ]
        T_frame_object = to_matrix(message.pose.position, message.pose.orientation)
        self.put(message.id, Obstacle(message.header.frame_id, T_frame_object, parts))

    def _append(self, message: CollisionObject) -> None:
        old, new = self._obstacles[message.id], Obstacle(message.header.frame_id, *read_object(message))
        now = self._state.now()
        T_old_new = inverse(self._in_base(old, now)) @ self._in_base(new, now)
        parts = [(shape, T_old_new @ T_new_shape) for shape, T_new_shape in new.parts]
        self._obstacles[message.id] = replace(old, parts=old.parts + parts)

    def _anchored(self, obstacle: Obstacle) -> Obstacle:
        """What a camera on the arm has seen stays where it was seen, and does not follow the arm."""
        robot, root = self._state.robot, self._state.robot.root
        if obstacle.frame == root or not self._frames.is_on_robot(obstacle.frame):
            return obstacle
        if self._state.missing_joints:  # where it was seen from is not known yet
            return obstacle
        now = self._state.now()
        T_root_object = inverse(robot.pose(root, now)) @ self._in_base(obstacle, now)
        return Obstacle(root, T_root_object, obstacle.parts)

    def _in_base(self, obstacle: Obstacle, positions: Posture) -> np.ndarray:
        return self._frames.in_base(obstacle.frame, positions) @ obstacle.T_frame_object
