"""The robot at one moment: where its joints are, and the frames around it."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from sensor_msgs.msg import JointState

from poe_kinematics import InputError

from ..refusal import ErrorCode, Refusal
from ..runtime.settings import Settings
from .joint_states import drop_non_finite, read_positions
from .mechanism import Mechanism
from .tf_listener import Frames

AnyRobot = TypeVar("AnyRobot", bound=Mechanism)
AnyState = TypeVar("AnyState", bound="State")


@dataclass(frozen=True, eq=False)
class State(Generic[AnyRobot]):
    """Never changed, and neither are its mappings: a change makes a new one."""

    settings: Settings
    robot: AnyRobot
    announce: Callable[[str], None]  # to the log, once for each robot
    reported: Mapping[str, float] = field(default_factory=dict)
    heard_at: Mapping[str, float] = field(default_factory=dict)  # on the monotonic clock
    frames: Frames = field(default_factory=Frames)
    requested: Mapping[str, float] = field(default_factory=dict)  # a request's own joint positions
    # A request's own planar and floating joints: the parent and T_parent_child, by child.
    requested_frames: Mapping[str, tuple[str, np.ndarray]] = field(default_factory=dict)
    notes: list[str] | None = None  # of the request or command that must be told what is assumed for it

    @cached_property
    def positions(self) -> dict[str, float]:
        """Every joint's position by name: the request's own, else the reported one, else the home one."""
        return {**self.robot.home, **self.reported, **self.requested}

    def with_changes(self: AnyState, **changes: Any) -> AnyState:
        """As `dataclasses.replace`, which is too slow for every joint state and every request."""
        state = object.__new__(type(self))
        vars(state).update(vars(self), **changes)
        vars(state).pop("positions", None)
        return state

    @property
    def q(self) -> list[float]:
        return self.robot.q_of(self.positions)

    @property
    def missing_joints(self) -> list[str]:
        return [name for name in self.robot.followed_joints if name not in self.reported]

    def age(self, joints: Sequence[str]) -> float:
        """Seconds since the least recently reported of these joints was heard of."""
        now = time.monotonic()
        return now - min((self.heard_at.get(name, -math.inf) for name in joints), default=now)

    def staleness(self, joints: Sequence[str]) -> str:
        """Why these joints' state cannot be relied on. Empty if it can."""
        if missing := [name for name in joints if name not in self.reported]:
            return f"no state has arrived for {', '.join(missing)}"
        age = self.age(joints)
        if age <= self.settings.stale_after:
            return ""
        stale = [name for name in joints if self.age([name]) > self.settings.stale_after]
        return f"the state is stale: {age:.1f} s old, for {', '.join(stale)}"

    def doubt(self, joints: Sequence[str]) -> str:
        """As `staleness`, but an old state will do unless stale_is_error is set."""
        if not self.settings.stale_is_error:
            joints = [name for name in joints if name not in self.reported]
        return self.staleness(joints) if joints else ""

    def rely_on(self, joints: Sequence[str]) -> None:
        """An answer depends on where these joints are. What nobody has told is refused, or noted."""
        if joints:
            self.rely_on_reported([name for name in joints if name not in self.requested])

    def rely_on_reported(self, joints: Sequence[str], why: str = "") -> None:
        if self.notes is None or not (joints and (doubt := self.doubt(joints))):
            return
        if self.settings.stale_is_error:
            raise Refusal(ErrorCode.ROBOT_STATE_STALE, why + doubt)
        if (note := f"{why}{doubt}, so a position was assumed") not in self.notes:
            self.notes.append(note)

    def overlaid_with(self: AnyState, message: JointState, notes: list[str]) -> AnyState:
        """This moment, with the joints where a request says they are."""
        robot = self.robot
        try:
            requested = read_positions(message)
            dropped = drop_non_finite(requested, robot.joint_names)
        except InputError as error:
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"bad joint state: {error}") from None
        if dropped:
            notes.append(f"the position of {', '.join(dropped)} is not finite, and was not used")
        if foreign := [name for name in requested if name not in robot.home]:
            text = f"the model has no joint {', '.join(foreign)}"
            if len(foreign) == len(requested):
                joints = ", ".join(robot.joint_names)
                raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"{text}; the tip is moved by {joints}")
            notes.append(text)  # most likely a gripper's
        state = self.with_changes(requested=requested, notes=notes)
        if robot.skipped:
            state = state.with_changes(robot=robot.standing_at(state.positions))
        state.rely_on(robot.joint_names + robot.skipped)
        if unknown := [
            name for name in robot.joint_names if name not in self.reported and name not in requested
        ]:
            self.announce(f"no state has arrived for {', '.join(unknown)}: using the home configuration")
        return state
