"""The obstacles, and what a CollisionObject message does to them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from moveit_msgs.msg import CollisionObject
from octomap_msgs.msg import OctomapWithPose
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import InputError
from poe_kinematics.collision.shapes import cubes
from poe_kinematics.formats.octomap import read_octomap
from poe_kinematics.lie import inverse

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal, unavailable
from ..state.frames import in_base, is_on_robot
from ..state.robot_state import State
from .objects import Objects
from .shape_messages import Part, is_same_part, is_same_shape, read_object, read_subframes

OCTOMAP = "<octomap>"  # MoveIt's name for it, by which the allowed collisions know it


@dataclass(frozen=True, eq=False)
class Obstacle:
    frame: str
    T_frame_object: np.ndarray
    parts: list[Part]
    subframes: Mapping[str, np.ndarray] = field(default_factory=dict)  # T_object_subframe

    @classmethod
    def read(cls, message: CollisionObject, default_frame: str = "") -> "Obstacle":
        return cls(message.header.frame_id or default_frame, *read_object(message), read_subframes(message))

    def in_base(self, state: State) -> np.ndarray:
        return in_base(state, self.frame) @ self.T_frame_object

    def at(self, frame: str, T_frame_object: np.ndarray) -> "Obstacle":
        return replace(self, frame=frame, T_frame_object=T_frame_object)

    def in_place_of(self, old: "Obstacle | None") -> "Obstacle":
        """Objects are sent again and again. With the old one's shapes, nothing is built anew."""
        if old is None or len(old.parts) != len(self.parts):
            return self
        if all(map(is_same_part, old.parts, self.parts)):
            return replace(self, parts=old.parts)
        both = zip(old.parts, self.parts, strict=True)
        return replace(self, parts=[(a if is_same_shape(a, b) else b, T) for (a, _), (b, T) in both])

    def joined_by(self, new: "Obstacle", T_object_new: np.ndarray) -> "Obstacle":
        """A part that it has already is the same message, heard on another topic."""
        parts = [(shape, T_object_new @ T_new_shape) for shape, T_new_shape in new.parts]
        parts = [part for part in parts if not any(is_same_part(part, own) for own in self.parts)]
        subframes = {name: T_object_new @ T for name, T in new.subframes.items()}
        return replace(self, parts=self.parts + parts, subframes={**self.subframes, **subframes})


class Obstacles(Objects[Obstacle]):
    noun, remedy = "obstacle", "added again or removed"

    def locate(self, state: State) -> tuple[dict[str, tuple[list[Part], np.ndarray]], list[Refusal]]:
        """Each obstacle's parts and T_base_object, and what is wrong with those that cannot be placed."""
        faults = [unavailable(f"obstacle '{name}': {why}") for name, why in self.unreadable.items()]
        located = {}
        T_base_frame: dict[str, np.ndarray] = {}
        for name, obstacle in self.known.items():
            try:
                if obstacle.frame not in T_base_frame:
                    T_base_frame[obstacle.frame] = in_base(state, obstacle.frame)
                located[name] = obstacle.parts, T_base_frame[obstacle.frame] @ obstacle.T_frame_object
            except Refusal as error:
                reason = f"obstacle '{name}': {error}"
                is_stale = error.code == ErrorCode.ROBOT_STATE_STALE
                faults.append(Refusal(error.code, reason) if is_stale else unavailable(reason))
        return located, faults

    def anchored(self, state: State) -> "Obstacles":
        """What a camera on the arm has seen stays where it was seen, as soon as that place is known."""
        root = state.robot.root
        moving = {frame for frame in self.frames if frame != root and is_on_robot(state, frame)}
        if not moving or state.missing_joints:
            return self
        T_root_frame = {}
        for frame in moving:
            with suppress(Refusal):  # `locate` reports it
                T_root_frame[frame] = inverse(in_base(state, root)) @ in_base(state, frame)
        anchored = {
            name: obstacle.at(root, T_root_frame[obstacle.frame] @ obstacle.T_frame_object)
            for name, obstacle in self.known.items()
            if obstacle.frame in T_root_frame
        }
        return Obstacles({**self.known, **anchored}, self.unreadable) if anchored else self

    def after(self, message: CollisionObject, state: State, log: Logger) -> "Obstacles":
        name, operation = message.id, message.operation
        try:
            if operation == CollisionObject.REMOVE:
                if name and name not in self:
                    log.warning(f"there is no obstacle '{name}' to remove")
                return self.without(name) if name else self.only({OCTOMAP})
            if operation == CollisionObject.MOVE:
                return self._moved(message, log)
            if operation not in (CollisionObject.ADD, CollisionObject.APPEND):
                raise InputError(f"its operation is {ord(operation)}, not ADD, REMOVE, APPEND or MOVE")
            if name == OCTOMAP:
                raise InputError("that id is kept for the octomap")
            new, old = Obstacle.read(message), self.known.get(name)
            if operation == CollisionObject.ADD:
                return self.without(name).with_item(name, new.in_place_of(old))
            if old is None:
                return self.with_item(name, new)
            return self.with_item(name, old.joined_by(new, inverse(old.in_base(state)) @ new.in_base(state)))
        except (InputError, Refusal) as error:
            return self.with_fault(name, str(error), log)

    def after_octomap(self, message: OctomapWithPose, log: Logger) -> "Obstacles":
        """Each map replaces the last, and one with no data clears it."""
        tree, origin = message.octomap, message.origin
        try:
            rows = (
                read_octomap(tree.data.tobytes(), tree.resolution, tree.id, tree.binary) if tree.data else ()
            )
            if not len(rows):
                return self.without(OCTOMAP)
            frame = message.header.frame_id or tree.header.frame_id
            new = Obstacle(frame, to_matrix(origin.position, origin.orientation), [(cubes(rows), np.eye(4))])
        except InputError as error:
            return self.with_fault(OCTOMAP, str(error), log)
        return self.without(OCTOMAP).with_item(OCTOMAP, new.in_place_of(self.known.get(OCTOMAP)))

    @cached_property
    def frames(self) -> set[str]:
        return {obstacle.frame for obstacle in self.known.values()}

    def _moved(self, message: CollisionObject, log: Logger) -> "Obstacles":
        if message.id not in self.known:
            log.warning(f"there is no obstacle '{message.id}' to move", throttle_duration_sec=1.0)
            return self
        if message.primitives or message.meshes or message.planes:
            log.warning(f"a MOVE keeps the shapes of '{message.id}'", throttle_duration_sec=1.0)
        old = self.known[message.id]
        parts = old.parts
        if poses := [*message.primitive_poses, *message.mesh_poses, *message.plane_poses]:
            if len(poses) != len(parts):
                raise InputError(f"a MOVE gives {len(poses)} poses for its {len(parts)} shapes")
            parts = [
                (shape, to_matrix(pose.position, pose.orientation))
                for (shape, _), pose in zip(parts, poses, strict=True)
            ]
        T_frame_object = to_matrix(message.pose.position, message.pose.orientation)
        return self.with_item(
            message.id, replace(old, parts=parts).at(message.header.frame_id, T_frame_object)
        )
