"""Where the joints are now, and where a request says they are."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from poe_kinematics import InputError
from poe_kinematics.parallel import Unattainable

from ..refusal import ErrorCode, Refusal
from ..runtime.listener import Listener
from ..runtime.settings import Settings
from .mechanism import Mechanism
from .posture import Posture

AnyRobot = TypeVar("AnyRobot", bound=Mechanism)


def read_positions(message: JointState) -> dict[str, float]:
    """The message's positions by name."""
    names, values = message.name, message.position
    if len(names) != len(values):
        raise InputError(f"it has {len(names)} names but {len(values)} positions")
    positions = dict(zip(names, values, strict=True))
    if len(positions) != len(names):
        raise InputError(f"it names '{next(name for name in names if names.count(name) > 1)}' twice")
    return positions


class CurrentState(Generic[AnyRobot]):
    """The robot, and where its joints are. Merges `joint_states` by name, in the listener's thread.

    It calls `on_change` whenever there is news of a fully known robot.
    """

    def __init__(
        self,
        node: Node,
        listener: Listener,
        robot: AnyRobot,
        settings: Settings,
        on_change: Callable[[JointState, list[float]], None],
    ) -> None:
        self._lock, self._settings, self._on_change = listener.lock, settings, on_change
        self._log = node.get_logger()
        self._reported: dict[str, float] = {}  # replaced and never changed, so that a Posture can keep it
        self._heard_at: dict[str, float] = {}
        self.adopt(robot)
        # Best effort, so that both kinds of publisher reach it. The queue is short: the newest states win.
        listener.subscribe(JointState, "joint_states", self._receive, qos_profile_sensor_data)

    def adopt(self, robot: AnyRobot) -> None:
        """What is known of a joint holds for the new robot's joint of that name."""
        self.robot = robot
        self._reported = {name: value for name, value in self._reported.items() if name in robot.home}
        self._heard_at = {name: self._heard_at[name] for name in self._reported}
        self.missing_joints = [name for name in robot.joint_names if name not in self._reported]
        self._held_back: dict[str, float] = {}  # what no pose fits, unless the other joints catch up
        self._has_announced_home = False

    def age(self, joints: Sequence[str]) -> float:
        """Seconds since the least recently reported of these joints was heard of."""
        now = time.monotonic()
        return now - min((self._heard_at.get(name, -math.inf) for name in joints), default=now)

    def now(self) -> Posture:
        posture = Posture(self.robot.home)
        posture.reported, posture.staleness = self._reported, ""
        posture.update(posture.reported)
        return posture

    def overlaid_with(self, message: JointState, notes: list[str]) -> Posture:
        try:
            requested = read_positions(message)
            dropped = self._drop_non_finite(requested)
        except InputError as error:
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"bad joint state: {error}") from None
        if dropped:
            notes.append(f"the position of {', '.join(dropped)} is not finite, and was not used")
        robot = self.robot
        with self._lock:  # a caller that has seen a state's TF must get that state, not the one before
            posture = self.now()
        posture.update(requested)

        if len(posture) > len(robot.home):
            strangers = [name for name in requested if name not in robot.home]
            text = f"the model has no joint {', '.join(strangers)}"
            if len(strangers) == len(requested):
                joints = ", ".join(robot.joint_names)
                raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"{text}; the tip is moved by {joints}")
            notes.append(text)  # most likely a gripper's
        if self._settings.stale_is_error:
            if staleness := self.staleness([name for name in robot.joint_names if name not in requested]):
                raise Refusal(ErrorCode.ROBOT_STATE_STALE, staleness)
            posture.staleness = self.staleness(robot.joint_names)
        if self.missing_joints and not self._has_announced_home:
            self._announce_home([name for name in self.missing_joints if name not in requested])
        return posture

    def staleness(self, joints: Sequence[str]) -> str:
        """Why these joints' state cannot be relied on. Empty if it can."""
        if missing := [name for name in self.missing_joints if name in joints]:
            return f"no state has arrived for {', '.join(missing)}"
        age = self.age(joints)
        return f"the state is stale: {age:.1f} s old" if age > self._settings.stale_after else ""

    def _announce_home(self, joints: list[str]) -> None:
        if joints:
            self._has_announced_home = True
            self._log.info(f"no state has arrived for {', '.join(joints)}: using the home configuration")

    def _drop_non_finite(self, positions: dict[str, float]) -> list[str]:
        """Drivers report NaN for joints without an encoder, such as wheels. Only in the arm is it a fault."""
        dropped = [name for name, value in positions.items() if not math.isfinite(value)]
        for name in dropped:
            if name in self.robot.joint_names:
                raise InputError(f"the position of '{name}' is {positions[name]}")
            del positions[name]
        return dropped

    def _receive(self, message: JointState) -> None:
        if not message.position:  # velocities or efforts alone say nothing of where the arm is
            return
        try:
            positions = read_positions(message)
            self._drop_non_finite(positions)
        except InputError as error:
            self._log.warning(f"dropped a joint state: {error}", throttle_duration_sec=5.0)
            return
        news = {name: value for name, value in positions.items() if name in self.robot.home}
        if not news:
            return
        news = self._held_back | news
        reported = self._reported | news
        missing = [name for name in self.missing_joints if name not in news]
        if not missing and not positions.keys().isdisjoint(self.robot.joint_names):
            try:
                self._on_change(message, self.robot.q_of(reported))
            except Unattainable as error:
                self._log.warning(f"keeping the last good state: {error}", throttle_duration_sec=5.0)
                self._held_back = news
                return
        self._reported = reported
        self._heard_at.update(dict.fromkeys(news, time.monotonic()))
        self.missing_joints, self._held_back = missing, {}
