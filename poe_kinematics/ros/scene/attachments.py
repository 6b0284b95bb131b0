"""What the robot holds: the objects attached in the scene, and those in a request's state."""

from collections.abc import Sequence
from dataclasses import dataclass

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import InputError
from poe_kinematics.collision.attached import Attached
from poe_kinematics.lie import inverse

from ..refusal import ErrorCode, Refusal
from ..state.frames import in_base, link_in_base
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .objects import Objects
from .obstacles import Obstacle, Obstacles
from .shape_messages import placed


@dataclass(frozen=True, eq=False)
class Held:
    name: str
    body: Obstacle  # in the frame of the link that holds it
    touch_links: Sequence[str]

    def on(self, robot: Robot) -> Attached:
        touch_links = [robot.links[name] for name in self.touch_links if name in robot.links]
        shapes = placed(self.body.parts, self.body.T_frame_object)
        return Attached(self.name, self.body.frame, shapes, touch_links)


class Attachments(Objects[Held]):
    noun, remedy = "attached object", "attached or detached"

    def faults(self, robot: Robot) -> list[str]:
        lost = {
            name: f"the robot no longer has the link '{held.body.frame}'"
            for name, held in self.known.items()
            if held.body.frame not in robot.links
        }
        return [f"attached object '{name}': {why}" for name, why in {**lost, **self.unreadable}.items()]

    def for_request(
        self, messages: Sequence[AttachedCollisionObject], state: State[Robot], notes: list[str]
    ) -> list[Held]:
        """The request's objects lie over those from the topic, by id, and change nothing for later ones."""
        held = dict(self.known)
        for message in messages:
            name = message.object.id
            if message.object.operation == CollisionObject.REMOVE:
                if held.pop(name, None) is None:
                    notes.append(f"there is no attached object '{name}' to remove")
                continue
            try:
                held[name] = _read(message, state, notes, held.get(name))
            except InputError as error:
                raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"attached object '{name}': {error}") from None
        return list(held.values())

    def after(
        self, message: AttachedCollisionObject, obstacles: Obstacles, state: State[Robot], log: Logger
    ) -> tuple["Attachments", Obstacles]:
        """An object is either held or an obstacle, so both may change."""
        name = message.object.id
        if message.object.operation == CollisionObject.REMOVE:
            return self._detached(name, message.link_name, obstacles, state, log)
        notes: list[str] = []
        try:
            held = _read(message, state, notes, self.known.get(name), obstacles.get(name))
        except (InputError, Refusal) as error:
            return self.with_fault(name, str(error), log), obstacles
        for note in notes:
            log.warning(f"attached object '{name}': {note}", throttle_duration_sec=1.0)
        is_whole = message.object.operation == CollisionObject.ADD  # an APPEND makes up for no bad message
        return (self.without(name) if is_whole else self).with_item(name, held), obstacles.without(name)

    def _detached(
        self, name: str, link: str, obstacles: Obstacles, state: State[Robot], log: Logger
    ) -> tuple["Attachments", Obstacles]:
        """Each becomes an obstacle, where it is now. No name means all that the link, or the robot, holds."""
        link = state.robot.links.get(link, link)
        if name and name not in self:
            log.warning(f"there is no attached object '{name}' to detach", throttle_duration_sec=1.0)
        kept = self.without(name) if name else Attachments(self.known)
        for held in self.known.values():
            if held.name == name or (not name and link in ("", held.body.frame)):
                kept = kept.without(held.name)
                if obstacles.get(held.name) is None:
                    obstacles = obstacles.with_item(held.name, held.body)
        return kept, obstacles


def _read(
    message: AttachedCollisionObject,
    state: State[Robot],
    notes: list[str],
    old: Held | None,
    obstacle: Obstacle | None = None,
) -> Held:
    """An ADD that has no shapes picks up the obstacle, or the held object, that is known by its id."""
    robot, given, touch_links = state.robot, message.object, list(message.touch_links)
    if given.operation not in (CollisionObject.ADD, CollisionObject.APPEND):
        raise InputError("its operation must be ADD, APPEND or REMOVE")
    link, known = robot.link(message.link_name), obstacle or (old.body if old else None)
    if known is None or given.primitives or given.meshes or given.planes:
        body = _carried_by(link, Obstacle.read(given, link).in_place_of(known), state)
    elif state.missing_joints and known.frame != link:
        raise InputError(f"where '{link}' picks it up is not known before the joints are reported")
    else:
        body = _carried_by(link, known, state)
    if old and given.operation == CollisionObject.APPEND:
        held = _carried_by(link, old.body, state)
        body = held.joined_by(body, inverse(held.T_frame_object) @ body.T_frame_object)
        touch_links = list(dict.fromkeys([*old.touch_links, *touch_links]))
    if strangers := [name for name in message.touch_links if name not in robot.links]:
        notes.append(f"the model has no touch link {', '.join(strangers)}")  # most likely a gripper's
    return Held(given.id, body, touch_links)


def _carried_by(link: str, body: Obstacle, state: State[Robot]) -> Obstacle:
    """As in MoveIt, a link is here taken where the request's state puts it."""
    frame, positions = body.frame.lstrip("/"), state.positions
    is_link = frame in state.robot.links
    T_base_frame = link_in_base(state, frame, positions) if is_link else in_base(state, frame)
    return body.at(link, inverse(link_in_base(state, link, positions)) @ T_base_frame @ body.T_frame_object)
