"""Where the joints are now, and where a request says they are."""

import math
import time
from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from poe_kinematics import InputError
from poe_kinematics.parallel import Unattainable

from .mechanism import Mechanism
from .service import ErrorCode, Refusal


def read_positions(message: JointState) -> dict[str, float]:
    """The message's positions by name."""
    names, values = message.name, message.position
    if len(names) != len(values):
        raise InputError(f"it has {len(names)} names but {len(values)} positions")
    positions = dict(zip(names, values, strict=True))
    if len(positions) != len(names):
        raise InputError(f"it names '{next(name for name in names if names.count(name) > 1)}' twice")
    return positions


class CurrentState:
    """Merges `joint_states` by name, and calls `on_change` whenever there is news of a fully known robot."""

    def __init__(
        self, node: Node, robot: Mechanism, on_change: Callable[[JointState, list[float]], None]
    ) -> None:
        self.positions: dict[str, float] = {}  # only what has arrived
        self.missing_joints = list(robot.joint_names)
        self._held_back: dict[str, float] = {}  # what no pose fits, unless the other joints catch up
        self._heard_at: dict[str, float] = {}
        self._robot, self._on_change, self._log = robot, on_change, node.get_logger()
        self._has_announced_home = False
        # Best effort, so that reliable and best-effort publishers both reach it.
        node.create_subscription(JointState, "joint_states", self._receive, qos_profile_sensor_data)

    def age(self) -> float:
        """Seconds since the least recently reported joint of the arm was heard of."""
        return time.monotonic() - min(self._heard_at.get(name, -math.inf) for name in self._robot.joint_names)

    def overlaid_with(self, message: JointState, notes: list[str]) -> dict[str, float]:
        """Every joint's position for a request: its own, else the current one, else the home one."""
        try:
            requested = read_positions(message)
            dropped = self._drop_non_finite(requested)
        except InputError as error:
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"bad joint state: {error}") from None
        if dropped:
            notes.append(f"the position of {', '.join(dropped)} is not finite, and was not used")
        positions = {**self._robot.home, **self.positions, **requested}

        if len(positions) > len(self._robot.home):
            strangers = [name for name in requested if name not in self._robot.home]
            text = f"the model has no joint {', '.join(strangers)}"
            if len(strangers) == len(requested):
                joints = ", ".join(self._robot.joint_names)
                raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"{text}; the arm's joints are {joints}")
            notes.append(text)  # most likely a gripper's
        if self.missing_joints and not self._has_announced_home:
            self._announce_home([name for name in self.missing_joints if name not in requested])
        return positions

    def _announce_home(self, joints: list[str]) -> None:
        if joints:
            self._has_announced_home = True
            self._log.info(f"no state has arrived for {', '.join(joints)}: using the home configuration")

    def _drop_non_finite(self, positions: dict[str, float]) -> list[str]:
        """Drivers report NaN for joints without an encoder, such as wheels. Only in the arm is it a fault."""
        dropped = [name for name, value in positions.items() if not math.isfinite(value)]
        for name in dropped:
            if name in self._robot.joint_names:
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
        news = {name: value for name, value in positions.items() if name in self._robot.home}
        if not news:
            return
        news = self._held_back | news
        missing = [name for name in self.missing_joints if name not in news]
        if not missing and not positions.keys().isdisjoint(self._robot.joint_names):
            try:
                self._on_change(message, self._robot.q_of(self.positions | news))
            except Unattainable as error:
                self._log.warning(f"keeping the last good state: {error}", throttle_duration_sec=5.0)
                self._held_back = news
                return
        self.positions.update(news)
        self._heard_at.update(dict.fromkeys(news, time.monotonic()))
        self.missing_joints, self._held_back = missing, {}
