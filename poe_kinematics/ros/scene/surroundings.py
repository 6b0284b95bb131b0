"""The node's scene as one value, and what each of MoveIt's messages does to it."""

from collections.abc import Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    ObjectColor,
    PlanningScene,
    PlanningSceneWorld,
)
from octomap_msgs.msg import Octomap, OctomapWithPose
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import InputError

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .attachments import Attachments
from .echoes import Echoes
from .obstacles import OCTOMAP, Obstacles
from .rules import Rules


@dataclass(frozen=True, eq=False)
class Surroundings:
    obstacles: Obstacles = field(default_factory=Obstacles)
    attachments: Attachments = field(default_factory=Attachments)
    rules: Rules = field(default_factory=Rules)
    loss: str = ""  # why the scene may lack something, until a whole one comes
    unshared: frozenset[str] = frozenset()  # the objects that no planning scene has named
    echoes: Echoes = field(default_factory=Echoes)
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

    def settled(self, state: State) -> "Surroundings":
        """With what has waited for a frame, for the joints or for move_group."""
        echoes, obstacles = self.echoes.expired(self.obstacles.anchored(state))
        return self if obstacles is self.obstacles else replace(self, obstacles=obstacles, echoes=echoes)

    def after_object(self, message: CollisionObject, state: State, log: Logger) -> "Surroundings":
        scene = self._with_object(message, state, log)._noting(message.id, self)._expecting([message])
        is_cleared = message.operation == CollisionObject.REMOVE and not message.id
        return replace(scene, loss="") if is_cleared else scene

    def after_attachment(self, message: AttachedCollisionObject, state: State, log: Logger) -> "Surroundings":
        return self._with_attachment(message, state, log)._noting(message.object.id, self)

    def after_world(self, message: PlanningSceneWorld, state: State, log: Logger) -> "Surroundings":
        """It replaces all the obstacles."""
        return self._with_world(message, state, log, kept=set())._expecting(message.collision_objects)

    def after_scene(self, message: PlanningScene, state: State, log: Logger) -> "Surroundings":
        return self._with_scene(message, state, log, kept=set())._expecting(message.world.collision_objects)

    def after_move_groups(self, message: PlanningScene, state: State, log: Logger) -> "Surroundings":
        """Its whole scene says nothing of an object that it never heard of, so that one stays."""
        scene = self._with_scene(message, state, log, kept=set(self.unshared))
        repeated = added_by(message.world.collision_objects) | scene.attachments.names
        echoes, obstacles = self.echoes.sparing(self.obstacles, scene.obstacles, repeated)
        return replace(scene, obstacles=obstacles, echoes=echoes)

    def after_answer(self, message: PlanningScene, state: State, log: Logger) -> "Surroundings":
        """The whole scene that move_group was asked for."""
        return replace(self.after_move_groups(message, state, log), echoes=Echoes(are_expected=True))

    def _expecting(self, messages: Iterable[CollisionObject]) -> "Surroundings":
        return replace(self, echoes=self.echoes.expecting(added_by(messages)))

    def _with_scene(
        self, message: PlanningScene, state: State, log: Logger, kept: set[str]
    ) -> "Surroundings":
        earlier, robot_state = self if message.is_diff else Surroundings(), message.robot_state
        scene = replace(
            self,
            name=message.name or earlier.name,
            loss=earlier.loss,
            rules=self.rules.after(message),
            colours={**earlier.colours, **{each.id: each for each in message.object_colors}},
            transforms={
                **self.transforms,
                **{each.header.frame_id: each for each in message.fixed_frame_transforms},
            },
        )
        for subject, why in scene.rules.faults.items() - self.rules.faults.items():
            log.error(f"{subject}: {why}. Requests to avoid collisions are refused until that is sent again")

        attached = {each.object.id for each in robot_state.attached_collision_objects}
        has_joints = robot_state.joint_state.name or robot_state.multi_dof_joint_state.joint_names
        if not robot_state.is_diff and (has_joints or not message.is_diff):  # it lists all that is held
            scene = replace(scene, attachments=scene.attachments.only(attached | kept))
        for each in robot_state.attached_collision_objects:
            if not _removes_nothing(each.object, scene.attachments):
                scene = scene._with_attachment(each, state, log)
        scene = replace(scene, unshared=scene.unshared - attached)
        return scene._with_world(message.world, state, log, None if message.is_diff else kept)

    def _with_world(
        self, world: PlanningSceneWorld, state: State, log: Logger, kept: set[str] | None
    ) -> "Surroundings":
        """All obstacles go but those in `kept`. None makes it a diff, in which they stay."""
        scene, named = self, {each.id for each in world.collision_objects}
        if kept is not None:  # those that are about to be replaced lend the new ones their shapes
            added = {each.id for each in world.collision_objects if each.operation == CollisionObject.ADD}
            scene = replace(scene, obstacles=scene.obstacles.only(kept | added | {OCTOMAP}))
        for each in world.collision_objects:
            if not _removes_nothing(each, scene.obstacles):
                scene = scene._with_object(each, state, log)
        if kept is not None or world.octomap.octomap.id or world.octomap.octomap.data:
            scene = scene._with_octomap(world.octomap, state, log)
        return replace(scene, unshared=(scene.unshared - named) & scene.names)

    def _with_object(self, message: CollisionObject, state: State, log: Logger) -> "Surroundings":
        obstacles = self.obstacles.after(message, state, log)
        if message.operation == CollisionObject.REMOVE:
            gone = self.obstacles.names - obstacles.names
            colours = {name: colour for name, colour in self.colours.items() if name not in gone}
            return replace(self, obstacles=obstacles, rules=self.rules.forgetting(gone), colours=colours)
        return replace(self, obstacles=self._placed(message.id, obstacles, state, log))

    def _with_attachment(self, message: AttachedCollisionObject, state: State, log: Logger) -> "Surroundings":
        if not isinstance(state.robot, Robot):  # only arms hold things
            return self
        attachments, obstacles = self.attachments.after(message, self.obstacles, state, log)
        return replace(self, attachments=attachments, obstacles=obstacles)

    def _with_octomap(self, message: OctomapWithPose, state: State, log: Logger) -> "Surroundings":
        obstacles = self._placed(OCTOMAP, self.obstacles.after_octomap(message, log), state, log)
        return replace(self, obstacles=obstacles, octomap=message.octomap if OCTOMAP in obstacles else None)

    def _placed(self, name: str, obstacles: Obstacles, state: State, log: Logger) -> Obstacles:
        """With this new one in a frame that the robot or TF knows, if it can be."""
        if new := obstacles.get(name):
            try:
                new.in_base(state)
            except Refusal as error:
                is_unknown = error.code == ErrorCode.FRAME_TRANSFORM_FAILURE
                if is_unknown and (holder := self._own_frame(new.frame.lstrip("/"))):
                    return obstacles.with_item(name, new.at(holder[0], holder[1] @ new.T_frame_object))
                log.warning(f"obstacle '{name}' cannot be placed yet: {error}", throttle_duration_sec=1.0)
        return obstacles

    def _own_frame(self, frame: str) -> tuple[str, np.ndarray] | None:
        """A frame that only the scene knows, as another frame and a pose in that.

        It is an object, an object's subframe such as `box/lid`, or one of the scene's fixed frames.
        """
        held = {name: each.body for name, each in self.attachments.known.items()}
        for name, body in {**self.obstacles.known, **held}.items():
            frames = {name: np.eye(4)} | {f"{name}/{part}": T for part, T in body.subframes.items()}
            if frame in frames:
                return body.frame, body.T_frame_object @ frames[frame]
        if edge := self.transforms.get(frame):  # MoveIt writes these the other way round from TF
            with suppress(InputError):
                return edge.child_frame_id, to_matrix(edge.transform.translation, edge.transform.rotation)
        return None

    def _noting(self, name: str, before: "Surroundings") -> "Surroundings":
        """After a message on one of the two topics that move_group may not hear."""
        if name in before.obstacles or name in before.attachments or not name:
            return replace(self, unshared=self.unshared & self.names)
        return replace(self, unshared=self.unshared | {name})


def added_by(messages: Iterable[CollisionObject]) -> set[str]:
    return {each.id for each in messages if each.operation in (CollisionObject.ADD, CollisionObject.APPEND)}


def _removes_nothing(message: CollisionObject, names: Container[str]) -> bool:
    """That is no fault in a planning scene, which often repeats what another topic has said."""
    return message.operation == CollisionObject.REMOVE and bool(message.id) and message.id not in names
