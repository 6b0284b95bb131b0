"""What the robot holds: the objects on `attached_collision_object`, and those in a request's state."""

from collections.abc import Sequence
from dataclasses import dataclass

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import InputError
from poe_kinematics.collision.attached import Attached
from poe_kinematics.lie import inverse

from ..refusal import ErrorCode, Refusal
from ..state.frames import in_base
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .objects import Objects
from .obstacles import Obstacle, Obstacles
from .shape_messages import placed, read_object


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
                held[name] = _read(message, state, notes)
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
        known = obstacles.get(name) or (self.known[name].body if name in self.known else None)
        try:
            held = _read(message, state, notes, known)
        except (InputError, Refusal) as error:
            attachments = self.with_fault(name, str(error))
            notes = [f"{error}. Requests to avoid collisions are refused until it is attached or detached"]
        else:
            attachments, obstacles = self.without(name).with_item(name, held), obstacles.without(name)
        for note in notes:
            log.warning(f"attached object '{name}': {note}", throttle_duration_sec=1.0)
        return attachments, obstacles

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
                    obstacles = obstacles.put(held.name, held.body, state, log)
        return kept, obstacles


def _read(
    message: AttachedCollisionObject, state: State[Robot], notes: list[str], known: Obstacle | None = None
) -> Held:
    """A message that has no shapes picks up the object that is known by its id."""
    robot, positions, given = state.robot, state.positions, message.object
    if given.operation != CollisionObject.ADD:
        raise InputError("its operation must be ADD or REMOVE")
    link = robot.link(message.link_name)
    if known is None or given.primitives or given.meshes or given.planes:
        body = Obstacle(given.header.frame_id or link, *read_object(given))
    elif state.missing_joints:
        raise InputError(f"where '{link}' picks it up is not known before the joints are reported")
    else:
        body = known
    # As in MoveIt, a link is here taken where the request's state puts it.
    frame = body.frame.lstrip("/")
    T_base_frame = robot.pose(frame, positions) if frame in robot.links else in_base(state, frame)
    T_link_object = inverse(robot.pose(link, positions)) @ T_base_frame @ body.T_frame_object
    if strangers := [name for name in message.touch_links if name not in robot.links]:
        notes.append(f"the model has no touch link {', '.join(strangers)}")  # most likely a gripper's
    return Held(given.id, Obstacle(link, T_link_object, body.parts), message.touch_links)
