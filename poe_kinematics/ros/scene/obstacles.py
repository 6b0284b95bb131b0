"""The obstacles, and what a CollisionObject message does to them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from moveit_msgs.msg import CollisionObject
from octomap_msgs.msg import OctomapWithPose

from poe_kinematics import InputError
from poe_kinematics.collision.shapes import cubes
from poe_kinematics.formats.octomap import read_octomap
from poe_kinematics.lie import inverse

from ..refusal import ErrorCode, Refusal, unavailable
from ..runtime.rclpy_internals import Logger
from ..state.frames import anchor, in_chassis, is_on_robot
from ..state.robot_state import State
from .distribution import IS_HUMBLE
from .objects import Objects
from .shape_messages import Part, is_same_part, is_same_shape, read_object, read_pose, read_subframes

OCTOMAP = "<octomap>"  # MoveIt's name for it, by which the allowed collisions know it


SLACK = 5e-4  # metres and radians: two nodes that place an object by the joints do so at other moments

# A frame's name, as a frame that the robot or TF knows and the pose in that.
KnownFrame = Callable[[str], tuple[str, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Obstacle:
    frame: str
    T_frame_object: np.ndarray
    parts: list[Part]
    subframes: Mapping[str, np.ndarray] = field(default_factory=dict)  # T_object_subframe

    @classmethod
    def read(cls, message: CollisionObject, known: KnownFrame, default_frame: str = "") -> "Obstacle":
        frame, T_frame_header = known(message.header.frame_id or default_frame)
        T_header_object, parts = read_object(message)
        return cls(frame, T_frame_header @ T_header_object, parts, read_subframes(message))

    def in_chassis(self, state: State) -> np.ndarray:
        return in_chassis(state, anchor(state, self.frame)) @ self.T_frame_object

    def seen_from(self, other: "Obstacle", state: State) -> np.ndarray:
        """T_other_self."""
        if self.frame == other.frame:
            return inverse(other.T_frame_object) @ self.T_frame_object
        return inverse(other.in_chassis(state)) @ self.in_chassis(state)

    def matches(self, other: "Obstacle", state: State) -> bool:
        """Whether the same shapes are in the same places, and so is the pose that a MOVE would set."""
        if len(self.parts) != len(other.parts) or self.subframes.keys() != other.subframes.keys():
            return False
        try:
            poses = [(self.seen_from(other, state), np.eye(4))]
        except Refusal:
            return False
        poses += [(T, other.subframes[name]) for name, T in self.subframes.items()]
        return all(np.abs(a - b).max() <= SLACK for a, b in poses) and all(
            is_same_part(a, b, SLACK) or any(is_same_part(a, each, SLACK) for each in other.parts)
            for a, b in zip(self.parts, other.parts, strict=True)
        )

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


def object_frame(frame: str, body_of: Callable[[str], Obstacle | None]) -> tuple[str, np.ndarray] | None:
    """An object or its subframe, such as `box/lid`, as the frame that holds the object and a pose in that."""
    if body := body_of(frame):
        return body.frame, body.T_frame_object
    for slash in (place for place, letter in enumerate(frame) if letter == "/"):
        if (body := body_of(frame[:slash])) and (T := body.subframes.get(frame[slash + 1 :])) is not None:
            return body.frame, body.T_frame_object @ T
    return None


class Obstacles(Objects[Obstacle]):
    noun, remedy = "obstacle", "added again or removed"

    def locate(self, state: State) -> tuple[dict[str, tuple[list[Part], np.ndarray]], list[Refusal]]:
        """Each obstacle's parts and T_chassis_object, and what is wrong with those that cannot be placed."""
        faults = [unavailable(f"obstacle '{name}': {why}") for name, why in self.unreadable.items()]
        robot, located = state.robot, {}
        T_chassis_frame: dict[str, np.ndarray] = {}
        for name, obstacle in self.known.items():
            try:
                if obstacle.frame not in T_chassis_frame:
                    frame = anchor(state, obstacle.frame)
                    state.rely_on_reported(robot.joints_between(robot.chassis, frame.link))
                    T_chassis_frame[obstacle.frame] = in_chassis(state, frame)
                located[name] = obstacle.parts, T_chassis_frame[obstacle.frame] @ obstacle.T_frame_object
            except Refusal as error:
                reason = f"obstacle '{name}': {error}"
                is_stale = error.code == ErrorCode.ROBOT_STATE_STALE
                faults.append(Refusal(error.code, reason) if is_stale else unavailable(reason))
        return located, faults

    def anchored(self, state: State) -> "Obstacles":
        """What a camera on the arm has seen stays where it was seen, as soon as that place is known."""
        root, T_root_frame = state.robot.root, {}
        for name in self.frames:
            if name != root and is_on_robot(state, name):
                with suppress(Refusal):  # `locate` reports it
                    frame = anchor(state, name)
                    if not state.doubt(state.robot.joints_between(root, frame.link)):
                        T_root_frame[name] = inverse(in_chassis(state, anchor(state, root))) @ in_chassis(
                            state, frame
                        )
        if not T_root_frame:
            return self
        anchored = {
            name: obstacle.at(root, T_root_frame[obstacle.frame] @ obstacle.T_frame_object)
            for name, obstacle in self.known.items()
            if obstacle.frame in T_root_frame
        }
        return Obstacles({**self.known, **anchored}, self.unreadable)

    def after(self, message: CollisionObject, known: KnownFrame, state: State, log: Logger) -> "Obstacles":
        name, operation = message.id, message.operation
        try:
            if operation == CollisionObject.REMOVE:
                if name and name not in self:
                    log.warning(f"there is no obstacle '{name}' to remove")
                return self.without(name) if name else self.only({OCTOMAP})
            if name == OCTOMAP:
                raise InputError("that id is kept for the octomap")
            if operation == CollisionObject.MOVE:
                return self._moved(message, known, log)
            if operation not in (CollisionObject.ADD, CollisionObject.APPEND):
                raise InputError(f"its operation is {ord(operation)}, not ADD, REMOVE, APPEND or MOVE")
            new, old = Obstacle.read(message, known), self.known.get(name)
            if operation == CollisionObject.ADD:
                return self.without(name).with_item(name, new.in_place_of(old))
            if old is None:
                return self.with_item(name, new)
            # MoveIt ignores the message's frame and pose. Its sender may have meant either.
            return self.with_item(
                name, old.joined_by(new, np.eye(4)).joined_by(new, new.seen_from(old, state))
            )
        except (InputError, Refusal) as error:
            return self.with_fault(name, str(error), log)

    def after_octomap(self, message: OctomapWithPose, known: KnownFrame, log: Logger) -> "Obstacles":
        """Each map replaces the last, and one with no data clears it."""
        tree = message.octomap
        try:
            rows = (
                read_octomap(tree.data.tobytes(), tree.resolution, tree.id, tree.binary) if tree.data else ()
            )
            if not len(rows):
                return self.without(OCTOMAP)
            frame, T_frame_header = known(message.header.frame_id or tree.header.frame_id)
            new = Obstacle(frame, T_frame_header @ read_pose(message.origin), [(cubes(rows), np.eye(4))])
        except InputError as error:
            return self.with_fault(OCTOMAP, str(error), log)
        return self.without(OCTOMAP).with_item(OCTOMAP, new.in_place_of(self.known.get(OCTOMAP)))

    @cached_property
    def frames(self) -> set[str]:
        return {obstacle.frame for obstacle in self.known.values()}

    def _moved(self, message: CollisionObject, known: KnownFrame, log: Logger) -> "Obstacles":
        if message.id not in self.known:
            log.warning(f"there is no obstacle '{message.id}' to move", throttle_duration_sec=1.0)
            return self
        if message.primitives or message.meshes or message.planes:
            log.warning(f"a MOVE keeps the shapes of '{message.id}'", throttle_duration_sec=1.0)
        old = self.known[message.id]
        parts = old.parts
        poses = [*message.primitive_poses, *message.mesh_poses, *message.plane_poses]
        if poses and not IS_HUMBLE:
            if len(poses) != len(parts):
                raise InputError(f"a MOVE gives {len(poses)} poses for its {len(parts)} shapes")
            parts = [(shape, read_pose(pose)) for (shape, _), pose in zip(parts, poses, strict=True)]
        frame, T_frame_header = known(message.header.frame_id)
        moved = replace(old, parts=parts).at(frame, T_frame_header @ read_pose(message.pose))
        return self.with_item(message.id, moved)
