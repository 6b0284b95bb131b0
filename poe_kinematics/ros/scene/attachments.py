"""What the robot holds: the objects on `attached_collision_object`, and those in a request's state."""

from collections.abc import Sequence
from dataclasses import dataclass

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.node import Node

from poe_kinematics import InputError
from poe_kinematics.collision.scene import Attached
from poe_kinematics.lie import inverse

from ..refusal import ErrorCode, Refusal
from ..state.frames import Frames
from ..state.joint_states import CurrentState
from ..state.posture import Posture
from ..state.serial_robot import Robot
from .obstacles import QUEUE_DEPTH, Obstacle, Obstacles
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


class Attachments:
    """An object whose message was bad is remembered as a fault, until it is attached again or detached."""

    def __init__(self, node: Node, state: CurrentState[Robot], frames: Frames, obstacles: Obstacles) -> None:
        self._state, self._frames, self._obstacles, self._log = state, frames, obstacles, node.get_logger()
        self._held: dict[str, Held] = {}
        self._unreadable: dict[str, str] = {}
        topic = "attached_collision_object"
        node.create_subscription(AttachedCollisionObject, topic, self._receive, QUEUE_DEPTH)

    def __len__(self) -> int:
        return len(self._held.keys() | self._unreadable.keys())

    def faults(self) -> list[str]:
        lost = {
            name: f"the robot no longer has the link '{held.body.frame}'"
            for name, held in self._held.items()
            if held.body.frame not in self._state.robot.links
        }
        return [f"attached object '{name}': {reason}" for name, reason in (lost | self._unreadable).items()]

    def for_request(
        self, messages: Sequence[AttachedCollisionObject], positions: Posture, notes: list[str]
    ) -> list[Held]:
        """The request's objects lie over those from the topic, by id, and change nothing for later ones."""
        held = self._held.copy()
        for message in messages:
            name = message.object.id
            if message.object.operation == CollisionObject.REMOVE:
                if held.pop(name, None) is None:
                    notes.append(f"there is no attached object '{name}' to remove")
                continue
            try:
                held[name] = self._read(message, positions, notes)
            except InputError as error:
                raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"attached object '{name}': {error}") from None
        return list(held.values())

    def _receive(self, message: AttachedCollisionObject) -> None:
        name = message.object.id
        if message.object.operation == CollisionObject.REMOVE:
            self._detach(name, message.link_name)
            return
        notes: list[str] = []
        known = self._obstacles.get(name) or (self._held[name].body if name in self._held else None)
        try:
            self._held[name] = self._read(message, self._state.now(), notes, known)
        except (InputError, Refusal) as error:
            self._unreadable[name] = str(error)
            notes = [f"{error}. Requests to avoid collisions are refused until it is attached or detached"]
        else:
            self._unreadable.pop(name, None)
            self._obstacles.discard(name)
        for note in notes:
            self._log.warning(f"attached object '{name}': {note}", throttle_duration_sec=1.0)

    def _detach(self, name: str, link: str) -> None:
        """Each becomes an obstacle, where it is now. No name means all that the link, or the robot, holds."""
        link = self._state.robot.links.get(link, link)
        if not name:
            self._unreadable.clear()
        elif self._unreadable.pop(name, None) is None and name not in self._held:
            self._log.warning(f"there is no attached object '{name}' to detach", throttle_duration_sec=1.0)
        for held in list(self._held.values()):
            if held.name == name or (not name and link in ("", held.body.frame)):
                del self._held[held.name]
                if self._obstacles.get(held.name) is None:
                    self._obstacles.put(held.name, held.body)

    def _read(
        self,
        message: AttachedCollisionObject,
        positions: Posture,
        notes: list[str],
        known: Obstacle | None = None,
    ) -> Held:
        """A message that has no shapes picks up the object that is known by its id."""
        robot, given = self._state.robot, message.object
        if given.operation != CollisionObject.ADD:
            raise InputError("its operation must be ADD or REMOVE")
        link = robot.link(message.link_name)
        if known is None or given.primitives or given.meshes or given.planes:
            body = Obstacle(given.header.frame_id or link, *read_object(given))
        elif self._state.missing_joints:
            raise InputError(f"where '{link}' picks it up is not known before the joints are reported")
        else:
            body = known
        # As in MoveIt, a link is here taken where the request's state puts it.
        frame = body.frame.lstrip("/")
        locate = robot.pose if frame in robot.links else self._frames.in_base
        T_link_object = inverse(robot.pose(link, positions)) @ locate(frame, positions) @ body.T_frame_object
        if strangers := [name for name in message.touch_links if name not in robot.links]:
            notes.append(f"the model has no touch link {', '.join(strangers)}")  # most likely a gripper's
        return Held(given.id, Obstacle(link, T_link_object, body.parts), message.touch_links)
