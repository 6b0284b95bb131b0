"""The robot's geometry, the obstacles and the attached objects, brought together as one check."""

import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import NamedTuple

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject
from rclpy.impl.rcutils_logger import RcutilsLogger as Logger

from poe_kinematics import Chain, KinematicsError
from poe_kinematics.chain import model_of
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.scene import MissingGeometry, Scene, explain_missing

from ..refusal import ErrorCode, Refusal
from ..runtime.settings import Settings
from ..state.robot_state import State
from ..state.serial_robot import Robot
from .attachments import Attachments, Held
from .obstacles import Obstacles
from .shape_messages import Part, placed

# Meshes can take seconds to load. Only requests that avoid collisions wait for them.
_LOADER = ThreadPoolExecutor(1)

# Changes this small are a sensor's noise, and no reason to make a new check.
SLIDE_JITTER, TURN_JITTER = 5e-4, 2e-3  # of a joint outside the chain, in metres and radians
POSE_JITTER = 1e-4  # of an obstacle, whose frame may hang on such a joint

Placed = tuple[list[Part], np.ndarray]  # an obstacle's parts, and T_base_object
Located = dict[str, Placed]


class LoadedScene(NamedTuple):
    scene: Scene | None
    shortcoming: str  # why the robot, or a part of it, cannot be checked


class MadeCheck(NamedTuple):
    """A check, and what it was made from. None of it changes afterwards."""

    check: Contacts
    scene: Scene
    located: Located
    held: list[Held]
    others: dict[str, float]  # the joints outside the chain


class Collisions:
    """For one robot. It keeps two checks, so as not to make the same one again.

    One is for the live state, and one for the last request that brought joints or objects of its own. Each
    is replaced whole, so threads need no lock, and none waits for another.
    """

    def __init__(self, robot: Robot, settings: Settings, log: Logger) -> None:
        self._robot, self._settings, self._log = robot, settings, log
        joints = model_of(robot.arm).tree.joints
        self._jitter = {
            name: SLIDE_JITTER if joints[name].kind == "prismatic" else TURN_JITTER
            for name in robot.home
            if name not in (*robot.joint_names, *robot.mimics)
        }
        self._live: MadeCheck | None = None
        self._requested: MadeCheck | None = None
        self._geometry = _LOADER.submit(self._load, robot.arm)

    def cancel_loading(self) -> None:
        self._geometry.cancel()

    @property
    def is_loading(self) -> bool:
        return not self._geometry.done()

    @property
    def shortcoming(self) -> str:
        return "" if self.is_loading else self._geometry.result().shortcoming

    def checker(
        self,
        state: State[Robot],
        obstacles: Obstacles,
        attachments: Attachments,
        attached: Sequence[AttachedCollisionObject],
        notes: list[str],
    ) -> Contacts | None:
        """None if nothing can be checked. Some clients always ask, so that alone is no reason to refuse."""
        scene, shortcoming = self._geometry.result()
        if faults := attachments.faults(self._robot):
            raise unavailable("; ".join(faults))
        held = attachments.for_request(attached, state, notes)
        if scene is None:
            if held or obstacles:
                raise unavailable(shortcoming)
            notes.append(f"collisions were not checked: {shortcoming}")
            return None
        if shortcoming:
            notes.append(f"collisions were checked only in part: {shortcoming}")

        located, faults = obstacles.locate(state)  # in the base's frame, which a lift or a request can move
        if faults:
            raise unavailable("; ".join(faults))
        others = {name: state.positions[name] for name in self._jitter}
        is_live = not (attached or state.requested)
        made = [each for each in (self._live, self._requested) if each]
        for old in made if is_live else reversed(made):
            if old.held == held and self._fits(old, located, others, state):
                new = old
                break
        else:
            new = self._make(scene, made, located, held, others)
        if is_live:
            self._live = new
        else:
            self._requested = new
        return new.check

    def _fits(self, old: MadeCheck, located: Located, others: dict[str, float], state: State) -> bool:
        """What is reported may jitter. What a request states is taken at its word."""
        if old.located.keys() != located.keys():
            return False
        slack = 0.0 if state.requested else POSE_JITTER
        return all(
            abs(value - old.others[name]) <= (0.0 if name in state.requested else self._jitter[name])
            for name, value in others.items()
        ) and all(_is_same(old.located[name], new, slack) for name, new in located.items())

    def _make(
        self,
        empty: Scene,
        made: list[MadeCheck],
        located: Located,
        held: list[Held],
        others: dict[str, float],
    ) -> MadeCheck:
        """It starts from the earlier scene with the most obstacles in common, and places only the rest."""

        def in_common(old: MadeCheck) -> set[str]:
            return {
                name
                for name in old.located.keys() & located.keys()
                if _is_same(old.located[name], located[name])
            }

        nearest = max(made, key=lambda old: len(in_common(old)), default=None)
        scene, kept = (copy(nearest.scene), in_common(nearest)) if nearest else (copy(empty), set())
        for name in {*scene.obstacles} - located.keys():
            scene.remove(name)
        for name, (parts, T_base_object) in located.items():
            if name not in kept:
                scene.add(name, placed(parts, T_base_object))
        try:
            check = scene.checker([each.on(self._robot) for each in held], others)
        except MissingGeometry as error:
            raise unavailable(str(error)) from None
        return MadeCheck(check, scene, located, held, others)

    def _load(self, arm: Chain) -> LoadedScene:
        settings = self._settings
        warnings.filterwarnings("ignore", module=__name__)  # the log says the same, below
        try:
            scene = Scene(
                arm,
                srdf=settings.robot_description_semantic or None,
                link_radius=settings.link_radius,
                margin=settings.collision_margin,
            )
        except Exception as error:  # whatever is raised in this thread, the log must tell
            shortcoming = str(error) if isinstance(error, KinematicsError) else repr(error)
            self._log.warning(f"collisions cannot be checked: {shortcoming}")
            return LoadedScene(None, shortcoming)
        if not scene.missing:
            return LoadedScene(scene, "")
        shortcoming = explain_missing(scene.missing)
        self._log.warning(f"{shortcoming}. Requests with obstacles to avoid will be refused")
        return LoadedScene(scene, shortcoming)


def _is_same(old: Placed, new: Placed, slack: float = 0.0) -> bool:
    return old[0] is new[0] and (
        old[1].tobytes() == new[1].tobytes() or np.abs(old[1] - new[1]).max() <= slack
    )


def unavailable(reason: str) -> Refusal:
    return Refusal(ErrorCode.COLLISION_CHECKING_UNAVAILABLE, f"collisions cannot be checked: {reason}")
