"""An arm as ROS sees it: the chain and, for a URDF, the links and joints around it."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poe_kinematics import Chain, IkResult, ModelError
from poe_kinematics.errors import unknown_name
from poe_kinematics.formats.config import model_from_parameters
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.formats.urdf import parse_urdf
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.model.model import Mimic

from ..refusal import ErrorCode, Refusal
from .mechanism import Mechanism, Options


class Query(NamedTuple):
    """An inverse kinematics question, kept in case somebody wants to see it and its other solutions."""

    arm: Chain
    T_base_target: np.ndarray
    seed: list[float]
    options: Options
    result: IkResult


class Robot(Mechanism):
    def __init__(
        self, parameters: Mapping[str, Any], end_effector_frame: str = "", urdf_folder: str = ""
    ) -> None:
        self._model = model_from_parameters(parameters)
        if self._model.urdf and urdf_folder:
            urdf = dataclasses.replace(self._model.urdf, folder=Path(urdf_folder).expanduser())
            self._model = dataclasses.replace(self._model, urdf=urdf)
        self._tree = tree = parse_urdf(self._model.urdf.text) if self._model.urdf else None
        self._joint_above = {joint.child: joint for joint in tree.joints.values()} if tree else {}

        self.arm = arm = Chain(self._model)
        self.base_frame, self.tip_frame = arm.base_frame, arm.tip_frame
        self.joint_names, self.family = arm.joint_names, arm.family
        self.last_query: Query | None = None
        self.root = tree.root if tree else arm.base_frame
        urdf_joints = [joint for joint in self._joint_above.values() if joint.moves]
        self.mimics = {joint.name: joint.mimic for joint in urdf_joints if joint.mimic}
        self.home = {j.name: min(max(0.0, j.lower), j.upper) for j in urdf_joints or self._model.joints}
        for axis in self._model.tip.axes:  # a screw table's followers; the model has folded in their offsets
            if entry := (parameters.get("mimic") or {}).get(axis.name):
                offset = number(entry.get("offset", 0), "offset")
                self.mimics[axis.name] = Mimic(self.joint_names[axis.joint], axis.multiplier, offset)
                self.home[axis.name] = self.position_of(axis.name, self.home)

        # robot_state_publisher owns a URDF's link names, and a frame can have only one parent.
        self.tf_frames = {link: f"{link}_poe" if tree else link for link in self._links_of_the_arm()}
        if tree and "tool_offset" in parameters:  # the tool's link has taken over the TF name of its parent
            self.tf_frames.pop(self._joint_above[arm.tip_frame].parent)
            self.tf_frames[arm.tip_frame] = arm.tip_frame
        if end_effector_frame:
            self.tf_frames[arm.tip_frame] = end_effector_frame
        self.links = {link: link for link in arm.link_names}  # by their own names, and by those in TF
        for link, frame in self.tf_frames.items():
            if self.links.setdefault(frame, link) != link:
                raise ModelError(f"{frame!r} already names a link; choose another end_effector_frame")

        self._arms = {"": arm, arm.tip_frame: arm}
        fixed = self._links_fixed_to(arm.base_frame)
        self.fixed_frames = {link: self.pose(link, self.home) for link in fixed if self.root in fixed}

    def with_q(self, positions: dict[str, float], q: Iterable[float]) -> dict[str, float]:
        moved = positions | dict(zip(self.joint_names, q, strict=True))
        for name in self.mimics:
            moved[name] = self.position_of(name, moved)
        return moved

    def follow(self, q: list[float], links: Iterable[str]) -> dict[str, np.ndarray]:
        return {link: self.arm.fk(q, link) for link in links}

    def pose(self, name: str, positions: Mapping[str, float]) -> np.ndarray:
        if self._tree:
            return self._tree.pose(self.link(name), positions, self.arm.base_frame)
        return self.arm.fk(self.q_of(positions), self.link(name))

    def check_tip(self, name: str) -> None:
        if name not in self._arms:
            self.arm_to(name)

    def solve(self, link: str, target: np.ndarray, seed: list[float], options: Options) -> IkResult:
        arm = self.arm_to(link)
        result = arm.ik(target, seed, **options)
        self.last_query = Query(arm, target, seed, options, result)
        return result

    def solve_each(
        self, link: str, targets: list[np.ndarray], seed: list[float], options: Options, notes: list[str]
    ) -> list[IkResult]:
        if "accept" in options:  # a batch takes no filter
            return [self.solve(link, target, seed, options) for target in targets]
        arm = self.arm_to(link)
        batch = arm.ik_batch(np.array(targets), seed, **options)
        results = [
            IkResult(batch.q[index], batch.position_error[index], batch.orientation_error[index])
            if batch.success[index]
            else arm.ik(target, seed, **options)  # a batch holds no reasons, so ask again
            for index, target in enumerate(targets)
        ]
        self.last_query = Query(arm, targets[-1], seed, options, results[-1])
        return results

    def solutions(self, link: str, target: np.ndarray, seed: list[float], options: Options) -> np.ndarray:
        return self.arm_to(link).ik_all(target, seed, **options)

    def arm_to(self, name: str) -> Chain:
        """The arm, ending at a link that is fixed to its tip. No name means the tip."""
        if name not in self._arms:
            link, choices = self.link(name), self._links_fixed_to(self.arm.tip_frame)
            if link not in choices:
                reason = f"link {name!r} is not fixed to the tip; those that are: {', '.join(choices)}"
                raise Refusal(ErrorCode.INVALID_LINK_NAME, reason)
            self._arms[name] = Chain(dataclasses.replace(self._model, tip_frame=link))
        return self._arms[name]

    def position_of(self, joint: str, positions: Mapping[str, float]) -> float:
        """A mimic joint follows its leader, whatever `positions` say of it."""
        if mimic := self.mimics.get(joint):
            return mimic.multiplier * self.position_of(mimic.joint, positions) + mimic.offset
        return positions[joint]

    def is_continuous(self, joint: str) -> bool:
        """Whether it turns without limits, so that a whole turn changes nothing."""
        if self._tree:
            return joint in self._tree.joints and self._tree.joints[joint].kind == "continuous"
        if joint not in self.joint_names:
            return False
        index = self.joint_names.index(joint)
        w, v = np.split(next(axis.screw for axis in self._model.tip.axes if axis.joint == index), 2)
        return bool(
            w.any() and abs(w @ v) < 1e-12 and self.arm.upper[index] - self.arm.lower[index] == math.inf
        )

    def generated_urdf(self) -> str:
        """A description for robot_description. Raises ModelError if the robot needs none, or can have none."""
        if self._model.urdf:
            raise ModelError("the model is a URDF already, which is robot_state_publisher's to publish")
        return urdf_of(self._model)

    def link(self, name: str) -> str:
        """The link that has this name, in the model or in TF."""
        if name not in self.links:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, unknown_name("link", name, self.arm.link_names))
        return self.links[name]

    def _links_of_the_arm(self) -> list[str]:
        """Those on the way from the base to the tip, without the base."""
        base, tip = self.arm.base_frame, self.arm.tip_frame
        if not self._tree:
            return [link for link in self.arm.link_names if link != base]
        up, down = self._ancestry(base), self._ancestry(tip)
        fork = next(link for link in up if link in down)
        return up[1 : up.index(fork) + 1] + down[: down.index(fork)][::-1]

    def _ancestry(self, link: str) -> list[str]:
        """The link and those above it, up to the URDF's root."""
        links = [link]
        while joint := self._joint_above.get(links[-1]):
            links.append(joint.parent)
        return links

    def _links_fixed_to(self, link: str) -> list[str]:
        return [other for other in self.arm.link_names if self._body(other) == self._body(link)]

    def _body(self, link: str) -> object:
        """A value that two links share if, and only if, no joint moves one against the other."""
        if not self._tree:
            return self._model.links[link].axes
        while (joint := self._joint_above.get(link)) and joint.kind == "fixed":
            link = joint.parent
        return link
