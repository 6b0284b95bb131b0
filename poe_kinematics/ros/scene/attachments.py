"""What the robot holds: the objects attached in the scene, and those in a request's state."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from geometry_msgs.msg import Pose
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject

from poe_kinematics import InputError
from poe_kinematics.collision.attached import Attached
from poe_kinematics.lie import inverse

from ..refusal import ErrorCode, Refusal
from ..runtime.rclpy_internals import Logger
from ..state.frames import anchor, link_in_base
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .objects import Objects
from .obstacles import KnownFrame, Obstacle, Obstacles
from .shape_messages import placed


@dataclass(frozen=True, eq=False)
class Held:
    name: str
    body: Obstacle  # in the frame of the link that holds it
    touch_links: Sequence[str]

    def on(self, robot: Robot, held_names: Collection[str]) -> Attached:
        touch_links = [robot.mount(name) for name in self.touch_links if name in robot.links]
        touch_links += [name for name in self.touch_links if name in held_names]
        shapes = placed(self.body.parts, self.body.T_frame_object)
        return Attached(self.name, self.body.frame, shapes, touch_links)

    def matches(self, other: "Held", state: State) -> bool:
        is_held_alike = self.body.frame == other.body.frame and {*self.touch_links} == {*other.touch_links}
        return is_held_alike and self.body.matches(other.body, state)


class Attachments(Objects[Held]):
    noun, remedy = "attached object", "attached or detached"

    def faults(self, robot: Robot) -> list[str]:
        lost = {
            name: f"the robot no longer has the link '{held.body.frame}'"
            for name, held in self.known.items()
            if held.body.frame not in robot.links
        }
        return [f"attached object '{name}': {why}" for name, why in {**lost, **self.unreadable}.items()]

    def body(self, name: str) -> Obstacle | None:
        return held.body if (held := self.get(name)) else None

    def for_request(
        self, message: AttachedCollisionObject, known: KnownFrame, state: State[Robot], notes: list[str]
    ) -> "Attachments":
        name = message.object.id
        if message.object.operation == CollisionObject.REMOVE:
            if name not in self:
                notes.append(f"there is no attached object '{name}' to remove")
            return self.without(name)
        try:
            return self.with_item(name, self._read(message, known, state, notes))
        except InputError as error:
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"attached object '{name}': {error}") from None

    def after(
        self,
        message: AttachedCollisionObject,
        obstacles: Obstacles,
        known: KnownFrame,
        state: State[Robot],
        log: Logger,
    ) -> tuple["Attachments", Obstacles]:
        """An object is either held or an obstacle, so both may change."""
        name = message.object.id
        if message.object.operation == CollisionObject.REMOVE:
            return self._detached(name, message.link_name, obstacles, state.robot, log)
        notes, assumed = list[str](), list[str]()
        try:
            held = self._read(message, known, state.with_changes(notes=assumed), notes, obstacles.get(name))
            if assumed and state.missing_joints:
                raise InputError(
                    f"where '{held.body.frame}' picks it up is not known before the joints are reported"
                )
        except (InputError, Refusal) as error:
            return self.with_fault(name, str(error), log), obstacles
        if told := "; ".join([*assumed, *notes]):
            log.warning(f"attached object '{name}': {told}", throttle_duration_sec=1.0)
        is_whole = message.object.operation == CollisionObject.ADD  # an APPEND makes up for no bad message
        return (self.without(name) if is_whole else self).with_item(name, held), obstacles.without(name)

    def _detached(
        self, name: str, link: str, obstacles: Obstacles, robot: Robot, log: Logger
    ) -> tuple["Attachments", Obstacles]:
        """Each becomes an obstacle, where it is now. No name means all that the link, or the robot, holds."""
        link = robot.mount(link) if link in robot.links else link if name else ""
        if name and name not in self:
            log.warning(f"there is no attached object '{name}' to detach", throttle_duration_sec=1.0)
        if (held := self.get(name)) and link not in ("", held.body.frame):
            log.error(f"'{name}' stays attached: it is held by '{held.body.frame}', not by '{link}'")
            return self, obstacles
        kept = self.without(name) if name else Attachments(self.known)
        for held in self.known.values():
            if held.name == name or (not name and link in ("", held.body.frame)):
                kept = kept.without(held.name)
                if obstacles.get(held.name) is None:
                    obstacles = obstacles.with_item(held.name, held.body)
        return kept, obstacles

    def _read(
        self,
        message: AttachedCollisionObject,
        known: KnownFrame,
        state: State[Robot],
        notes: list[str],
        obstacle: Obstacle | None = None,
    ) -> Held:
        """An ADD that has no shapes picks up the obstacle, or the held object, that is known by its id."""
        robot, given, touch_links = state.robot, message.object, list(message.touch_links)
        if given.operation not in (CollisionObject.ADD, CollisionObject.APPEND):
            raise InputError("its operation must be ADD, APPEND or REMOVE")
        link, old = robot.mount(message.link_name), self.known.get(given.id)
        body = obstacle or (old.body if old else None)
        if body is None or given.primitives or given.meshes or given.planes:
            body = Obstacle.read(given, known, message.link_name).in_place_of(body)
        body = _carried_by(link, body, state)
        if old and given.operation == CollisionObject.APPEND:
            new, held = body, _carried_by(link, old.body, state)
            T_held_new = new.seen_from(held, state)
            # MoveIt gives all shapes the message's pose, or else the old one. The sender may mean either.
            body = (
                held.joined_by(new, np.eye(4)) if given.pose == Pose() else held.joined_by(held, T_held_new)
            )
            body = body.joined_by(new, T_held_new)
            touch_links = list(dict.fromkeys([*old.touch_links, *touch_links]))
        if unknown := [name for name in message.touch_links if name not in robot.links and name not in self]:
            notes.append(f"the model has no touch link {', '.join(unknown)}")  # most likely a gripper's
        return Held(given.id, body, touch_links)


def _carried_by(link: str, body: Obstacle, state: State[Robot]) -> Obstacle:
    """As in MoveIt, a link is here taken where the request's state puts it."""
    frame = anchor(state, body.frame)
    T_link_frame = frame.T_link_frame
    if frame.link != link:
        state.rely_on(state.robot.joints_between(link, frame.link))
        T_base_link, T_base_other = (
            link_in_base(state, each, state.positions) for each in (link, frame.link)
        )
        T_link_frame = inverse(T_base_link) @ T_base_other @ T_link_frame
    return body.at(link, T_link_frame @ body.T_frame_object)
