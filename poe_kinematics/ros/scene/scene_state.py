"""The node's scene as one value, and what each of MoveIt's messages does to it."""

import math
import time
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    ObjectColor,
    PlanningScene,
    PlanningSceneWorld,
    RobotState,
)
from octomap_msgs.msg import Octomap, OctomapWithPose

from poe_kinematics import InputError

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal
from ..runtime.rclpy_internals import Logger
from ..state.frames import anchor
from ..state.joint_states import read_positions
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .attachments import Attachments
from .distribution import IS_HUMBLE
from .obstacles import OCTOMAP, Obstacles, object_frame
from .rules import SceneRules


@dataclass(frozen=True, eq=False)
class SceneState:
    obstacles: Obstacles = field(default_factory=Obstacles)
    attachments: Attachments = field(default_factory=Attachments)
    rules: SceneRules = field(default_factory=SceneRules)
    loss: str = ""  # why the scene may lack something, until a whole one comes
    unshared: frozenset[str] = frozenset()  # the objects that no planning scene has named
    move_group_versions: "SceneState | None" = None  # move_group's versions, where they differ from these
    transforms: Mapping[str, TransformStamped] = field(default_factory=dict)  # its fixed frames, by name
    # These are kept only for those who ask for the scene.
    name: str = ""
    colours: Mapping[str, ObjectColor] = field(default_factory=dict)
    octomap: Octomap | None = None

    @property
    def names(self) -> set[str]:
        return self.obstacles.names | self.attachments.names

    def faults(self, robot: Robot) -> list[str]:
        """Why it cannot be used, apart from what is wrong with an obstacle."""
        rules = (f"{subject}: {why}" for subject, why in self.rules.faults.items())
        return [*filter(None, [self.loss]), *rules, *self.attachments.faults(robot)]

    def settled(self, state: State) -> "SceneState":
        """With what has waited for a frame or for the joints."""
        obstacles = self.obstacles.anchored(state)
        return self if obstacles is self.obstacles else replace(self, obstacles=obstacles)

    def for_request(
        self, attached: Sequence[AttachedCollisionObject], state: State, notes: list[str]
    ) -> "SceneState":
        """A request's objects lie over the scene's, by id, and change nothing for later requests."""
        scene = self
        for each in attached if isinstance(state.robot, Robot) else ():
            attachments = scene.attachments.for_request(each, partial(scene.known_frame, state), state, notes)
            scene = replace(scene, attachments=attachments)
        return scene

    def known_frame(self, state: State, frame_id: str) -> tuple[str, np.ndarray]:
        """As a frame that the robot or TF knows, and the pose in that. It is sought in MoveIt's order."""
        frame = frame_id.lstrip("/")
        if frame not in state.robot.links:
            if own := object_frame(frame, self.attachments.body) or object_frame(frame, self.obstacles.get):
                return own
            edge = self.transforms.get(frame)
            if edge and not _is_placed(state, frame):  # MoveIt writes these the other way round from TF
                with suppress(InputError):
                    return edge.child_frame_id, to_matrix(edge.transform.translation, edge.transform.rotation)
        return frame_id, np.eye(4)

    def after_object(self, message: CollisionObject, state: State, log: Logger) -> "SceneState":
        scene = self._with_object(message, state, log)._noting(message.id, self)
        is_cleared = message.operation == CollisionObject.REMOVE and not message.id
        return replace(scene, loss="") if is_cleared else scene

    def after_attachment(self, message: AttachedCollisionObject, state: State, log: Logger) -> "SceneState":
        return self._with_attachment(message, state, log)._noting(message.object.id, self)

    def after_world(self, message: PlanningSceneWorld, state: State, log: Logger) -> "SceneState":
        """It replaces all the obstacles."""
        return self._with_world(message, state, log, kept=set())

    def after_scene(self, message: PlanningScene, state: State, log: Logger) -> "SceneState":
        return self._with_scene(message, state, log, kept=set())

    def after_monitored(self, message: PlanningScene, state: State, log: Logger) -> "SceneState":
        """From a publisher that cannot be asked. It says nothing of an object that it never heard of."""
        return self._with_scene(message, state, log, kept=set(self.unshared))

    def after_answer(
        self, answer: PlanningScene, last: PlanningScene, state: State, log: Logger
    ) -> "SceneState":
        """move_group's whole scene, in place of its `last`. Only what differs is read again."""
        held = {each.object.id: each for each in answer.robot_state.attached_collision_objects}
        objects = {each.id: each for each in answer.world.collision_objects}
        parts = "allowed_collision_matrix", "link_padding", "link_scale"
        is_ruled_alike = all(getattr(answer, part) == getattr(last, part) for part in parts)
        scene = replace(
            self,
            obstacles=self.obstacles.only({*objects, OCTOMAP}),
            attachments=self.attachments.only(held),
            rules=self.rules if is_ruled_alike else SceneRules().after(answer),
            transforms=_transforms_of(answer),
        )
        last_held = {each.object.id: each for each in last.robot_state.attached_collision_objects}
        last_objects = {each.id: each for each in last.world.collision_objects}
        for name, attached in held.items():
            if name not in last_held or attached != last_held[name]:
                scene = scene._with_attachment(attached, state, log)
        for name, each in objects.items():
            if name not in last_objects or name not in scene.obstacles or each != last_objects[name]:
                scene = scene._with_object(each, state, log)
        if answer.world.octomap != last.world.octomap or not answer.world.octomap.octomap.data:
            scene = scene._with_octomap(answer.world.octomap, state, log)
        return scene.settled(state)

    def _with_scene(self, message: PlanningScene, state: State, log: Logger, kept: set[str]) -> "SceneState":
        earlier, robot_state = self if message.is_diff else SceneState(), message.robot_state
        scene = replace(
            self,
            name=message.name or earlier.name,
            loss=earlier.loss,
            rules=self.rules.after(message),
            colours={**earlier.colours, **{each.id: each for each in message.object_colors}},
            transforms={**self.transforms, **_transforms_of(message)},
        )
        for subject, why in scene.rules.faults.items() - self.rules.faults.items():
            log.error(f"{subject}: {why}. Requests to avoid collisions are refused until that is sent again")

        state, attached = _as_given(state, robot_state), attachments_in(robot_state)
        if len(attached) < len(robot_state.attached_collision_objects):
            log.error(
                "a robot state whose is_diff is false can only ADD attached objects: the others are ignored"
            )
        names = {each.object.id for each in attached}
        has_joints = robot_state.joint_state.name or robot_state.multi_dof_joint_state.joint_names
        if has_joints and not robot_state.is_diff:  # it lists all that is held
            scene = replace(scene, attachments=scene.attachments.only(names | kept))
        for each in attached:
            if not _removes_nothing(each.object, scene.attachments):
                scene = scene._with_attachment(each, state, log)
        scene = replace(scene, unshared=scene.unshared - names)
        return scene._with_world(message.world, state, log, None if message.is_diff else kept).settled(state)

    def _with_world(
        self, world: PlanningSceneWorld, state: State, log: Logger, kept: set[str] | None
    ) -> "SceneState":
        """All obstacles go but those in `kept`. None makes it a diff, in which they stay."""
        scene, named = self, {each.id for each in world.collision_objects}
        if kept is not None:  # those that are about to be replaced lend the new ones their shapes
            added = {each.id for each in world.collision_objects if each.operation == CollisionObject.ADD}
            scene = replace(scene, obstacles=scene.obstacles.only(kept | added | {OCTOMAP}))
        for each in world.collision_objects:
            if not _removes_nothing(each, scene.obstacles):
                scene = scene._with_object(each, state, log)
        tree = world.octomap.octomap
        if kept is not None or tree.data or (tree.id and not IS_HUMBLE):
            scene = scene._with_octomap(world.octomap, state, log)
        return replace(scene, unshared=(scene.unshared - named) & scene.names)

    def _with_object(self, message: CollisionObject, state: State, log: Logger) -> "SceneState":
        # An ADD that names its own id as its frame means TF's frame of that name.
        is_own = message.operation == CollisionObject.ADD and message.id in message.header.frame_id
        frames = replace(self, obstacles=self.obstacles.without(message.id)) if is_own else self
        obstacles = self.obstacles.after(message, partial(frames.known_frame, state), state, log)
        if message.operation == CollisionObject.REMOVE:
            gone = self.obstacles.names - obstacles.names
            colours = {name: colour for name, colour in self.colours.items() if name not in gone}
            return replace(self, obstacles=obstacles, rules=self.rules.forgetting(gone), colours=colours)
        _warn_if_unplaced(message.id, obstacles, state, log)
        return replace(self, obstacles=obstacles)

    def _with_attachment(self, message: AttachedCollisionObject, state: State, log: Logger) -> "SceneState":
        if not isinstance(state.robot, Robot):  # only arms hold things
            return self
        attachments, obstacles = self.attachments.after(
            message, self.obstacles, partial(self.known_frame, state), state, log
        )
        return replace(self, attachments=attachments, obstacles=obstacles)

    def _with_octomap(self, message: OctomapWithPose, state: State, log: Logger) -> "SceneState":
        obstacles = self.obstacles.after_octomap(message, partial(self.known_frame, state), log)
        _warn_if_unplaced(OCTOMAP, obstacles, state, log)
        return replace(self, obstacles=obstacles, octomap=message.octomap if OCTOMAP in obstacles else None)

    def _noting(self, name: str, before: "SceneState") -> "SceneState":
        """After a message on one of the two topics that move_group may not hear."""
        if name in before.obstacles or name in before.attachments or not name:
            return replace(self, unshared=self.unshared & self.names)
        return replace(self, unshared=self.unshared | {name})


def added_by(messages: Iterable[CollisionObject]) -> set[str]:
    return {each.id for each in messages if each.operation in (CollisionObject.ADD, CollisionObject.APPEND)}


def attachments_in(message: RobotState) -> list[AttachedCollisionObject]:
    """Those that MoveIt heeds: only a diff can change what is held."""
    listed = message.attached_collision_objects
    return [each for each in listed if message.is_diff or each.object.operation == CollisionObject.ADD]


def _as_given(state: State, message: RobotState) -> State:
    """As in MoveIt, the joints of a scene's own state place its objects."""
    try:
        given = {name: x for name, x in read_positions(message.joint_state).items() if math.isfinite(x)}
    except InputError:
        return state
    heard_at = {**state.heard_at, **dict.fromkeys(given, time.monotonic())}
    return state.with_changes(reported={**state.reported, **given}, heard_at=heard_at)


def _transforms_of(message: PlanningScene) -> dict[str, TransformStamped]:
    return {each.header.frame_id: each for each in message.fixed_frame_transforms}


def _is_placed(state: State, frame: str) -> bool:
    try:
        anchor(state, frame)
    except Refusal as error:
        return error.code != ErrorCode.FRAME_TRANSFORM_FAILURE
    return True


def _warn_if_unplaced(name: str, obstacles: Obstacles, state: State, log: Logger) -> None:
    try:
        if new := obstacles.get(name):
            anchor(state, new.frame)
    except Refusal as error:
        log.warning(f"obstacle '{name}' cannot be placed yet: {error}", throttle_duration_sec=1.0)


def _removes_nothing(message: CollisionObject, names: Container[str]) -> bool:
    """That is no fault in a planning scene, which often repeats what another topic has said."""
    return message.operation == CollisionObject.REMOVE and bool(message.id) and message.id not in names
