"""All that the node knows, as one value: messages replace it, and a request takes it once."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from poe_kinematics import InputError
from poe_kinematics.kernels.wire.messages import read_joint_state
from poe_kinematics.parallel import Unattainable

from .refusal import ErrorCode, NeedsScene, Refusal, TakesLonger, unavailable
from .runtime.callback_thread import CallbackThread
from .runtime.settings import Settings
from .scene.attachments import Attachments
from .scene.collisions import Collisions
from .scene.feed import SceneFeed
from .scene.move_group import LOOK_PERIOD, SERVICE, MoveGroup
from .scene.obstacles import Obstacles, object_frame
from .scene.scene_state import SceneState
from .state.answers import LastAnswers
from .state.frames import Anchor, anchor, in_base
from .state.groups import Group, Groups
from .state.joint_states import by_name, drop_non_finite
from .state.mechanism import HeldFrame, Mechanism, Tip
from .state.pose_publisher import PosePublisher
from .state.robot_state import AnyRobot, State
from .state.serial_robot import Robot
from .state.tf_listener import READ_PERIOD, Frames, TfListener

LONGEST_WAIT = 30.0  # seconds, for the scene's messages to be read
UNANSWERED = f"another node serves {SERVICE}, and has not yet given its scene"


@dataclass(frozen=True, eq=False)
class World(State[AnyRobot]):
    scene: SceneState = field(default_factory=SceneState)
    collisions: Collisions | None = None  # only arms have geometry
    stamps: Mapping[str, int] = field(default_factory=dict)  # of each joint's last report
    scene_may_lag: bool = False  # for a request that has not waited for the scene's messages
    attached: Sequence[AttachedCollisionObject] = ()  # a request's own
    can_wait: bool = True  # whether a request's thread may wait for the geometry to load
    groups: Groups | None = None  # only arms have them

    @property
    def obstacles(self) -> Obstacles:
        return self.scene.obstacles

    @property
    def attachments(self) -> Attachments:
        return self.scene.attachments

    def moving(self, name: str, link: str = "") -> "World[Robot]":
        """As an SRDF's group sees it, or that group's chain to a link."""
        assert self.groups and self.collisions
        group = self.groups.get(name, link)
        world: World = self.with_changes(
            robot=group,
            collisions=self.collisions.of_group(group),
            settings=self.settings.for_group(moves_own_arm=self.groups.moves_own_arm(group)),
        )
        return world

    def along_chain_to(self, name: str) -> "World[Robot]":
        """With only the joints that move this link or held frame, as a path of it needs."""
        world: World = self
        if not isinstance(group := self.robot, Group) or group.ends_at(tip := self.tip(name)):
            return world
        world = self.moving(group.name, group.tree.body(group.link_of(tip)))
        return world.with_changes(robot=world.robot.standing_at(self.positions))

    def anchor(self, frame_id: str) -> Anchor:
        """A link, a frame of TF, or else one of the scene's: an object, a subframe or a fixed frame."""
        try:
            return anchor(self, frame_id)
        except Refusal as error:
            if error.code != ErrorCode.FRAME_TRANSFORM_FAILURE:
                raise
        holder, T_holder_frame = self._scene_of_request().known_frame(self, frame_id)
        link, T_link_holder = anchor(self, holder)
        return Anchor(link, T_link_holder @ T_holder_frame)

    def in_base(self, frame_id: str) -> np.ndarray:
        """T_base_frame, for any frame that `anchor` knows."""
        fixed = self.robot.fixed_frames.get(frame_id or self.robot.root)
        return in_base(self, self.anchor(frame_id)) if fixed is None else fixed

    def held_frame(self, name: str) -> Anchor | None:
        """If what a request calls a link is an attached object or its subframe."""
        if not name or name in self.robot.links:
            return None
        held = object_frame(name, self._scene_of_request().attachments.body)
        return Anchor(*held) if held else None

    def link_or_held_frame(self, name: str) -> Anchor:
        return self.held_frame(name) or Anchor(self.robot.link(name), np.eye(4))

    def tip(self, name: str) -> Tip:
        """What inverse kinematics is to place."""
        held = self.held_frame(name)
        tip = HeldFrame(name, held.link, tuple(held.T_link_frame.ravel().tolist())) if held else name
        self.robot.check_tip(tip)
        return tip

    def _scene_of_request(self) -> SceneState:
        if self.scene_may_lag:
            raise NeedsScene
        return self.scene.for_request(self.attached, self, [])


class LiveWorld:
    """Keeps `now` up to date. Only its own writers take turns: to read `now` takes no lock."""

    def __init__(
        self,
        node: Node,
        states: CallbackThread,
        scenes: CallbackThread,
        poses: PosePublisher,
        settings: Settings,
        robot: Mechanism,
    ) -> None:
        """move_group's answers, which are slow even to unpack, come in the thread of the `scenes`."""
        self._log, self._poses, self._writing = node.get_logger(), poses, threading.Lock()
        self._held_back: dict[str, float] = {}  # what no pose fits, unless the other joints catch up
        self._latest: World = World(settings, robot, self._log.info)
        self.tf, self.last_answers = TfListener(node), LastAnswers()
        self.replace_robot(robot)
        move_group = None if settings.serve_planning_scene else MoveGroup(scenes)
        self.feed = SceneFeed(
            node, move_group, lambda: self.now, self._store_scene, lambda: self._latest.scene
        )
        if move_group:
            scenes.repeat(LOOK_PERIOD, self.feed.watch_move_group)

        # Best effort, so that both kinds of publisher reach it. The queue is short: the newest states win.
        states.subscribe(JointState, "joint_states", self._hear_joints, qos_profile_sensor_data, raw=True)
        states.repeat(READ_PERIOD, self._read_frames)

    @property
    def now(self) -> World:
        return self._latest.with_changes(frames=Frames(self.tf))

    def without_waiting(self) -> World:
        """`now`, for a request that may turn out to need the scene."""
        return self._latest.with_changes(frames=Frames(self.tf), scene_may_lag=True)

    def up_to_date(self, budget: float, since: float) -> World:
        """`now`, once the scene has all that came before a request, which came at `since`."""
        can_wait = budget == math.inf
        if self.feed.catch_up(min(budget, LONGEST_WAIT), since):
            return self._latest.with_changes(frames=Frames(self.tf), can_wait=can_wait)
        why = UNANSWERED if self.feed.awaits_move_group else "the scene's messages are still being read"
        raise unavailable(why) if can_wait else TakesLonger

    def replace_robot(self, robot: Mechanism, settings: Settings | None = None) -> None:
        """What is known of a joint holds for the new robot's joint of that name."""
        settings = settings or self._latest.settings
        if self._latest.collisions:
            self._latest.collisions.cancel_loading()
        collisions = Collisions(robot, settings, self._log) if isinstance(robot, Robot) else None
        groups = Groups(robot) if isinstance(robot, Robot) else None
        self.tf.only_count(robot.tf_frames.values())
        with self._writing:
            world = self._latest
            kept = {name: value for name, value in world.reported.items() if name in robot.home}
            self._latest = world.with_changes(
                robot=robot,
                settings=settings,
                collisions=collisions,
                groups=groups,
                announce=_once(self._log.info),
                reported=kept,
                heard_at={name: world.heard_at[name] for name in kept},
            )

    def replace_settings(self, settings: Settings) -> None:
        with self._writing:
            self._latest = self._latest.with_changes(settings=settings)

    def _store_scene(self, scene: SceneState) -> None:
        with self._writing:
            self._latest = self._latest.with_changes(scene=scene)
            self._settle()

    def _read_frames(self) -> None:
        self.tf.read()
        if not self._poses.hears_itself:
            self._poses.hears_itself = any(key[:2] in self._poses.sent for key in self.tf.counts())
        with self._writing:
            self._settle()

    def _settle(self) -> None:
        self._latest = self._latest.with_changes(scene=self._latest.scene.settled(self.now))

    def _hear_joints(self, data: bytes) -> None:
        with self._writing:
            world, robot = self._latest, self._latest.robot
            try:
                stamp, names, values = read_joint_state(data)
                if not values:  # velocities or efforts alone say nothing of where the arm is
                    return
                positions = by_name(names, values)
                drop_non_finite(positions, robot.followed_joints)
            except (InputError, ValueError) as error:
                self._log.warning(f"dropped a joint state: {error}", throttle_duration_sec=5.0)
                return
            if not (fresh := {name: value for name, value in positions.items() if name in robot.home}):
                return
            fresh = self._held_back | fresh
            reported, q = {**world.reported, **fresh}, None
            if _has_moved(robot, positions, reported):
                try:
                    robot = robot.moved_to(q := robot.q_of(reported))
                except Unattainable as error:
                    self._log.warning(f"keeping the last good state: {error}", throttle_duration_sec=5.0)
                    self._held_back = fresh
                    return
            self._held_back = {}
            heard_at = {**world.heard_at, **dict.fromkeys(fresh, time.monotonic())}
            stamps = {**world.stamps, **dict.fromkeys(fresh, stamp)}
            self._latest = world.with_changes(
                robot=robot, reported=reported, heard_at=heard_at, stamps=stamps
            )
            if len(reported) > len(world.reported):  # an obstacle may have waited for this joint
                self._settle()
            if q is not None:  # only now, so that a caller who has seen this TF gets this state
                self._poses.publish(robot, stamp, q)
            for arm in world.groups.other_arms if world.groups else ():
                if _has_moved(arm, positions, reported):
                    self._poses.publish(arm, stamp, arm.q_of(reported))


def _has_moved(arm: Mechanism, heard: Mapping[str, float], reported: Mapping[str, float]) -> bool:
    """Whether there is news of its joints, and all of them are known."""
    return reported.keys() >= {*arm.joint_names} and not heard.keys().isdisjoint(arm.joint_names)


def _once(log: Callable[[str], object]) -> Callable[[str], None]:
    """The logger's own `once` walks the stack on every call, and cannot start over."""
    said: list[object] = []
    return lambda text: None if said else said.append(log(text))
