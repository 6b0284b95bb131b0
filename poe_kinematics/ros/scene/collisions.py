"""The robot's geometry, the obstacles and the attached objects, brought together as one check."""

import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import NamedTuple

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject

from poe_kinematics import KinematicsError
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.scene import (
    MissingGeometry,
    Scene,
    explain_missing,
    shaped_links,
    with_arm,
    with_margin,
)

from ..refusal import Refusal, unavailable
from ..runtime.rclpy_internals import Logger
from ..runtime.settings import Settings
from ..state.frames import joint_transform
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .attachments import Held
from .rules import SceneRules
from .scene_state import SceneState
from .shape_messages import Part, placed
from .versions import with_both_versions

# Meshes can take seconds to load. Only requests that avoid collisions wait for them.
_LOADER = ThreadPoolExecutor(1)

# Changes this small are a sensor's noise, and no reason to make a new check.
SLIDE_JITTER, TURN_JITTER = 5e-4, 2e-3  # of a joint outside the chain, in metres and radians
POSE_JITTER = 1e-4  # of an obstacle, whose frame may hang on such a joint

Placed = tuple[list[Part], np.ndarray]  # an obstacle's parts, and T_chassis_object
Located = dict[str, Placed]


class LoadedScene(NamedTuple):
    scene: Scene | None
    shortcoming: str  # why the robot, or a part of it, cannot be checked
    multi_dof: Sequence[str] = ()  # the planar and floating joints that move a link's shape against the base
    joints: Sequence[str] = ()  # the same, of the other joints outside the chain


class CheckInputs(NamedTuple):
    """All that a check is made from."""

    located: Located
    held: list[Held]
    others: dict[str, float]  # the joints outside the chain
    multi_dof: dict[str, np.ndarray]  # T_parent_child by joint
    rules: SceneRules
    margin: float


class MadeCheck(NamedTuple):
    """None of it changes afterwards."""

    check: Contacts
    scene: Scene
    inputs: CheckInputs


class Collisions:
    """For one robot, or one group of it. It keeps two checks, so as not to make the same one again.

    One is for the live state, and one for the last request that brought joints or objects of its own. Each
    is replaced whole, so threads need no lock, and none waits for another.
    """

    def __init__(
        self, robot: Robot, settings: Settings, log: Logger, whole: "Collisions | None" = None
    ) -> None:
        """A group's takes the links' solids from the `whole` robot's."""
        self._robot, self._settings, self._log = robot, settings, log
        self._of_groups: dict[Robot, Collisions] = {}
        joints = robot.tree.joints
        self._jitter = {
            name: SLIDE_JITTER if joints[name].kind == "prismatic" else TURN_JITTER
            for name in robot.home
            if name not in (*robot.joint_names, *robot.mimics)
        }
        self._live: MadeCheck | None = None
        self._requested: MadeCheck | None = None
        # The last one whose obstacles no state can move. With the same scene, there is nothing to compare.
        self._still: tuple[SceneState, MadeCheck, list[str]] | None = None
        self._fixed_frames = {*robot.chassis_frames, *([""] if robot.root == robot.chassis else [])}
        self._geometry = _LOADER.submit(self._share, whole) if whole else _LOADER.submit(self._load)

    def of_group(self, group: Robot) -> "Collisions":
        known = self._of_groups
        return known.get(group) or known.setdefault(group, Collisions(group, self._settings, self._log, self))

    def cancel_loading(self) -> None:
        self._geometry.cancel()

    @property
    def is_loading(self) -> bool:
        return not (self._still or self._geometry.done())

    @property
    def shortcoming(self) -> str:
        return "" if self.is_loading else self._geometry.result().shortcoming

    def checker(
        self,
        state: State[Robot],
        scene_state: SceneState,
        attached: Sequence[AttachedCollisionObject],
        notes: list[str],
    ) -> Contacts | None:
        """None if nothing can be checked. Some clients always ask, so that alone is no reason to refuse."""
        still, margin = self._still, state.settings.collision_margin
        if (
            still
            and still[0] is scene_state
            and not attached
            and still[1].inputs.margin == margin
            and self._others_fit(still[1].inputs.others, state)
        ):
            state.rely_on(still[2])
            return still[1].check
        scene, shortcoming, multi_dof, joints = self._geometry.result()
        robot, wanted = (
            self._robot,
            with_both_versions(scene_state.for_request(attached, state, notes), state),
        )
        obstacles, held = wanted.obstacles, list(wanted.attachments.known.values())
        if faults := wanted.faults(robot):
            raise unavailable("; ".join(faults))
        if scene is None:
            if held or obstacles:
                raise unavailable(shortcoming)
            notes.append(f"collisions were not checked: {shortcoming}")
            return None
        if shortcoming:
            notes.append(f"collisions were checked only in part: {shortcoming}")

        located, refusals = obstacles.locate(state)
        if refusals:
            raise Refusal(max(each.code for each in refusals), "; ".join(map(str, refusals)))
        carriers = [*(each.body.frame for each in held), *([robot.chassis] if located else [])]
        state.rely_on(joints := [*dict.fromkeys([*joints, *self._other_joints(carriers)])])
        others = {name: state.positions[name] for name in self._jitter}
        moved = {name: joint_transform(state, name) for name in multi_dof}
        inputs = CheckInputs(located, held, others, moved, wanted.rules, margin)
        is_live = not (attached or state.requested or state.requested_frames)
        made = [each for each in (self._live, self._requested) if each]
        fitting = (
            old for old in (made if is_live else reversed(made)) if self._fits(old.inputs, inputs, state)
        )
        new = next(fitting, None) or self._make(scene, made, inputs)
        if is_live:
            self._live = new
        else:
            self._requested = new
        if not (attached or multi_dof or shortcoming) and obstacles.frames <= self._fixed_frames:
            self._still = scene_state, new, joints
        return new.check

    def _other_joints(self, links: Iterable[str]) -> list[str]:
        """Those outside the chain that place these links against the base."""
        robot = self._robot
        joints = {name for link in links for name in robot.joints_between(robot.base_frame, link)}
        return [name for name in self._jitter if name in joints]

    def _fits(self, old: CheckInputs, new: CheckInputs, state: State) -> bool:
        """What is reported may jitter. What a request states is taken at its word."""
        if old.margin != new.margin or old.rules != new.rules:
            return False
        if old.held != new.held or old.located.keys() != new.located.keys():
            return False
        slack = 0.0 if state.requested or state.requested_frames else POSE_JITTER
        return (
            self._others_fit(old.others, state)
            and all(_is_same(old.located[name], now, slack) for name, now in new.located.items())
            and all(_is_near(old.multi_dof[name], T, slack) for name, T in new.multi_dof.items())
        )

    def _others_fit(self, others: dict[str, float], state: State) -> bool:
        for name, value in others.items():
            if abs(state.positions[name] - value) > (0.0 if name in state.requested else self._jitter[name]):
                return False
        return True

    def _make(self, empty: Scene, made: list[MadeCheck], inputs: CheckInputs) -> MadeCheck:
        """It starts from the earlier scene with the most obstacles in common, and places only the rest."""
        located, held, others, multi_dof, rules, margin = inputs

        def in_common(old: MadeCheck) -> set[str]:
            before = old.inputs.located
            return {name for name in before.keys() & located.keys() if _is_same(before[name], located[name])}

        nearest = max(made, key=lambda old: len(in_common(old)), default=None)
        scene, kept = (copy(nearest.scene), in_common(nearest)) if nearest else (copy(empty), set())
        for name in {*scene.obstacles} - located.keys():
            scene.remove(name)
        for name, (parts, T_chassis_object) in located.items():
            if name not in kept:
                scene.add(name, placed(parts, T_chassis_object), self._robot.chassis)
        held_names = [each.name for each in held]
        scene = rules.applied_to(with_margin(scene, margin), self._robot, [*located, *held_names])
        try:
            check = scene.checker([each.on(self._robot, held_names) for each in held], others | multi_dof)
        except MissingGeometry as error:
            raise unavailable(str(error)) from None
        return MadeCheck(check, scene, inputs)

    def _load(self) -> LoadedScene:
        settings = self._settings
        warnings.filterwarnings("ignore", module=__name__)  # the log says the same, below
        try:
            scene = Scene(
                self._robot.articulated,
                srdf=settings.robot_description_semantic or None,
                link_radius=settings.link_radius,
            )
        except Exception as error:  # whatever is raised in this thread, the log must tell
            shortcoming = str(error) if isinstance(error, KinematicsError) else repr(error)
            self._log.warning(f"collisions cannot be checked: {shortcoming}")
            return LoadedScene(None, shortcoming)
        shortcoming = explain_missing(scene.missing) if scene.missing else ""
        if shortcoming:
            self._log.warning(f"{shortcoming}. Requests with obstacles to avoid will be refused")
        return self._loaded(scene, shortcoming)

    def _share(self, whole: "Collisions") -> LoadedScene:
        scene, shortcoming, *_ = loaded = whole._geometry.result()
        robot = self._robot
        return self._loaded(with_arm(scene, robot.articulated, robot.tree), shortcoming) if scene else loaded

    def _loaded(self, scene: Scene, shortcoming: str) -> LoadedScene:
        steps = (step for link in shaped_links(scene) for step in self._robot.multi_dof_steps(link))
        return LoadedScene(
            scene,
            shortcoming,
            sorted({step.joint.name for step in steps}),
            self._other_joints(shaped_links(scene)),
        )


def _is_same(old: Placed, new: Placed, slack: float = 0.0) -> bool:
    return old[0] is new[0] and _is_near(old[1], new[1], slack)


def _is_near(old: np.ndarray, new: np.ndarray, slack: float) -> bool:
    return old.tobytes() == new.tobytes() or np.abs(old - new).max() <= slack
