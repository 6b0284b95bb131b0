"""A parallel mechanism as ROS sees it: a base, a platform, and the actuators between them."""

import copy
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from poe_kinematics import IkResult, InputError, ModelError, lie
from poe_kinematics.parallel import Unattainable
from poe_kinematics.parallel.config import parallel_from_parameters

from ..refusal import ErrorCode, Refusal
from .mechanism import Mechanism, Options, Tip


class ParallelRobot(Mechanism):
    def __init__(self, parameters: Mapping[str, Any], end_effector_frame: str = "") -> None:
        self._model = model = parallel_from_parameters(parameters)
        self.root = self.chassis = self.base_frame = base = model.base_frame
        self.tip_frame = tip = model.tip_frame
        self.family, self.joint_names = model.family, model.mechanism.joint_names
        self.followed_joints = self.joint_names
        self.home = dict(zip(self.joint_names, model.home_q.tolist(), strict=True))
        if end_effector_frame == base:
            raise ModelError(f"{base!r} already names a link; choose another end_effector_frame")
        self.tf_frames = {tip: end_effector_frame or tip}
        self.links = {base: base, tip: tip, self.tf_frames[tip]: tip}
        self.fixed_frames = self.chassis_frames = {base: np.eye(4)}
        self.multi_dof, self.srdf, self.groups, self.virtual_parent = {}, None, {}, ""
        self._T_base_tip = model.home_pose  # the last one published, which tells apart the poses that fit

    def moved_to(self, q: list[float]) -> "ParallelRobot":
        moved = copy.copy(self)
        moved._T_base_tip = self._model.fk(q, self._T_base_tip)
        return moved

    def follow(self, q: list[float], links: Iterable[str]) -> dict[str, np.ndarray]:
        return dict.fromkeys(links, self._T_base_tip)

    def pose(self, name: str, positions: Mapping[str, float]) -> np.ndarray:
        if self.link(name) == self.base_frame:
            return np.eye(4)
        try:
            return self._model.fk(self.q_of(positions), self._T_base_tip)
        except InputError as error:
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, str(error)) from None

    def check_tip(self, tip: Tip) -> None:
        if tip and self.link(str(tip)) != self.tip_frame:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, f"link {tip!r} does not move; {self.tip_frame!r} does")

    def solve(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> IkResult:
        """In closed form, with one solution or none: there is no use for the seed, and no closest one."""
        is_pose = options.get("goal", "pose") == "pose"
        try:
            q = self._model.mechanism.ik(target if is_pose else target[:3, 3])
            miss = lie.inverse(target) @ self._model.fk(q, target)
        except Unattainable as error:
            return IkResult(np.empty(0), math.inf, math.inf, error.status, str(error))
        return IkResult(q, math.hypot(*miss[:3, 3]), math.hypot(*lie.log(miss[:3, :3])) if is_pose else 0.0)

    def check_batch(self, targets: np.ndarray, options: Options, notes: list[str]) -> None:
        if (goal := options.get("goal", "pose")) not in self._model.goals:
            raise InputError(
                f"a {self.family} takes a {' or a '.join(self._model.goals)} as its goal, not {goal!r}"
            )
        if "locked" in options:
            raise InputError(f"no joint can be locked: a {self.family} needs them all for any target")
        if unused := [name for name in options if name != "goal"]:
            notes.append(
                f"{', '.join(unused)} had no effect: a {self.family} has one solution, in closed form"
            )

    def solutions(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> np.ndarray:
        return np.array([self.solve(link, target, seed, options).q])
