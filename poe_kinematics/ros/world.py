"""All that the node knows, as one value: messages replace it, and a request takes it once."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from poe_kinematics import InputError
from poe_kinematics.parallel import Unattainable

from .runtime.listener import Listener
from .runtime.settings import Settings
from .scene.attachments import Attachments
from .scene.collisions import Collisions
from .scene.obstacles import Obstacles
from .state.joint_states import drop_non_finite, read_positions
from .state.mechanism import Mechanism
from .state.pose_publisher import PosePublisher
from .state.robot_state import AnyRobot, State
from .state.serial_robot import Robot

SCENE_QUEUE = 1024  # a whole scene may be published at once, and none of it may be dropped


@dataclass(frozen=True, eq=False)
class World(State[AnyRobot]):
    obstacles: Obstacles = field(default_factory=Obstacles)
    attachments: Attachments = field(default_factory=Attachments)
    collisions: Collisions | None = None  # only arms have geometry


class LiveWorld:
    """Keeps `now` up to date. Only its own writers take turns: to read `now` takes no lock."""

    def __init__(
        self, node: Node, listener: Listener, poses: PosePublisher, settings: Settings, robot: Mechanism
    ) -> None:
        self._log, self._poses, self._writing = node.get_logger(), poses, threading.Lock()
        self._own_frames: set[str] = set()  # their echo is of no use, and would outlive a replaced robot
        self._held_back: dict[str, float] = {}  # what no pose fits, unless the other joints catch up
        self.now: World = World(settings, robot, self._log.info)
        self.replace_robot(robot)

        # Best effort, so that both kinds of publisher reach it. The queue is short: the newest states win.
        listener.subscribe(JointState, "joint_states", self._hear_joints, qos_profile_sensor_data)
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        listener.subscribe(TFMessage, "/tf", self._hear_frames, 100)
        listener.subscribe(TFMessage, "/tf_static", self._hear_frames, latched)
        node.create_subscription(CollisionObject, "collision_object", self._hear_obstacle, SCENE_QUEUE)
        if isinstance(robot, Robot):
            topic = "attached_collision_object"
            node.create_subscription(AttachedCollisionObject, topic, self._hear_attachment, SCENE_QUEUE)

    def replace_robot(self, robot: Mechanism) -> None:
        """What is known of a joint holds for the new robot's joint of that name."""
        if self.now.collisions:
            self.now.collisions.cancel_loading()
        collisions = Collisions(robot, self.now.settings, self._log) if isinstance(robot, Robot) else None
        with self._writing:
            self._own_frames.update(robot.tf_frames.values())
            kept = {name: value for name, value in self.now.reported.items() if name in robot.home}
            self._store(
                robot=robot,
                collisions=collisions,
                announce=_once(self._log.info),
                reported=kept,
                heard_at={name: self.now.heard_at[name] for name in kept},
            )

    def _store(self, **news: Any) -> None:
        world = replace(self.now, **news)
        obstacles = world.obstacles.anchored(world)
        self.now = world if obstacles is world.obstacles else replace(world, obstacles=obstacles)

    def _hear_joints(self, message: JointState) -> None:
        if not message.position:  # velocities or efforts alone say nothing of where the arm is
            return
        with self._writing:
            world, robot = self.now, self.now.robot
            try:
                positions = read_positions(message)
                drop_non_finite(positions, robot.joint_names)
            except InputError as error:
                self._log.warning(f"dropped a joint state: {error}", throttle_duration_sec=5.0)
                return
            if not (news := {name: value for name, value in positions.items() if name in robot.home}):
                return
            news = self._held_back | news
            reported, q = {**world.reported, **news}, None
            if reported.keys() >= {*robot.joint_names} and not positions.keys().isdisjoint(robot.joint_names):
                try:
                    robot = robot.moved_to(q := robot.q_of(reported))
                except Unattainable as error:
                    self._log.warning(f"keeping the last good state: {error}", throttle_duration_sec=5.0)
                    self._held_back = news
                    return
            self._held_back = {}
            heard_at = {**world.heard_at, **dict.fromkeys(news, time.monotonic())}
            self._store(robot=robot, reported=reported, heard_at=heard_at)
            if q is not None:  # only now, so that a caller who has seen this TF gets this state
                self._poses.publish(robot, message, q)

    def _hear_frames(self, message: TFMessage) -> None:
        edges = ((edge.child_frame_id.lstrip("/"), edge) for edge in message.transforms)
        if news := {frame: edge for frame, edge in edges if frame not in self._own_frames}:
            with self._writing:
                self._store(transforms={**self.now.transforms, **news})

    def _hear_obstacle(self, message: CollisionObject) -> None:
        world = self.now  # a mesh is slow to read, so the joint states are not made to wait for it
        obstacles = world.obstacles.after(message, world, self._log).anchored(world)
        with self._writing:
            self._store(obstacles=obstacles)

    def _hear_attachment(self, message: AttachedCollisionObject) -> None:
        world = self.now
        attachments, obstacles = world.attachments.after(message, world.obstacles, world, self._log)
        with self._writing:
            self._store(attachments=attachments, obstacles=obstacles.anchored(world))


def _once(log: Callable[[str], object]) -> Callable[[str], None]:
    """The logger's own `once` walks the stack on every call, and cannot start over."""
    said: list[object] = []
    return lambda text: None if said else said.append(log(text))
