"""An arm as ROS sees it: the chain, and the links and joints around it."""

import dataclasses
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import numpy as np

from poe_kinematics import Chain, IkResult, KinematicsError, ModelError
from poe_kinematics.formats.overlays import Overlays
from poe_kinematics.formats.parameters import model_from_parameters
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.kernels.arrays import rigid_pose
from poe_kinematics.model.link_tree import Step
from poe_kinematics.model.model import Model
from poe_kinematics.model.screws import with_fixed_link

from ..refusal import ErrorCode, Refusal
from .mechanism import HeldFrame, Mechanism, Options, Tip


class Robot(Mechanism):
    def __init__(
        self,
        parameters: Mapping[str, Any],
        end_effector_frame: str = "",
        overlays: Overlays | None = None,
        srdf: str = "",
    ) -> None:
        self._model = model_from_parameters(parameters, overlays=overlays)
        self._tree = tree = self._model.tree
        self.arm = arm = Chain(self._model)
        self.base_frame, self.tip_frame = arm.base_frame, arm.tip_frame
        self.joint_names, self.family = arm.joint_names, arm.family
        self.root, self.mimics, self.home = tree.root, tree.mimics, tree.home
        self._is_all_arm = all(driver.joint in arm.joint_names for driver in tree.drivers.values())

        on_the_way = [step.end for step in tree.path(arm.base_frame, arm.tip_frame)]
        self.tf_frames = {link: tree.tf_names[link] for link in on_the_way if link in tree.tf_names}
        if end_effector_frame:
            self.tf_frames[arm.tip_frame] = end_effector_frame
        self.links = {link: link for link in arm.link_names}  # by their own names, and by those in TF
        for link, frame in self.tf_frames.items():
            if self.links.setdefault(frame, link) != link:
                raise ModelError(f"{frame!r} already names a link; choose another end_effector_frame")

        # These are asked on each request, and their answers never change.
        self._joints_between = cache(self._find_joints_between)
        self._arm_to = lru_cache(maxsize=32)(self._make_arm_to)
        self._multi_dof_steps = {
            link: [step for step in tree.path(arm.base_frame, link) if step.joint.is_multi_dof]
            for link in arm.link_names
        }
        self.chassis = next((step.start for step in self._multi_dof_steps[self.root]), self.root)
        fixed = self._links_fixed_to(arm.base_frame)
        self.fixed_frames = {link: self.pose(link, self.home) for link in fixed if self.chassis in fixed}
        self.chassis_frames = {
            link: tree.pose(link, {}, self.chassis) for link in self._links_fixed_to(self.chassis)
        }

        self.multi_dof = {name: joint for name, joint in tree.joints.items() if joint.is_multi_dof}
        self.srdf, self.groups, self.virtual_parent = None, {}, ""
        if srdf:
            with suppress(KinematicsError):  # the log tells of it when the collision geometry is loaded
                self.srdf = Srdf(srdf)
                self.groups = self.srdf.joints_by_group(tree)
                if (joint := self.srdf.virtual_joint(tree)) and joint.is_multi_dof:
                    self.multi_dof[joint.name] = joint
                elif joint:
                    self.virtual_parent = joint.parent

    def with_q(self, positions: dict[str, float], q: Iterable[float]) -> dict[str, float]:
        moved = positions | dict(zip(self.joint_names, q, strict=True))
        for name in self.mimics:
            moved[name] = self.position_of(name, moved)
        return moved

    def follow(self, q: list[float], links: Iterable[str]) -> dict[str, np.ndarray]:
        return {link: self.arm.fk(q, link) for link in links}

    def pose(self, name: str, positions: Mapping[str, float]) -> np.ndarray:
        if self._is_all_arm:  # the compiled way, which knows only the arm's joints
            return self.arm.fk(self.q_of(positions), self.link(name))
        return self._tree.pose(self.link(name), positions, self.arm.base_frame)

    def joints_between(self, a: str, b: str) -> tuple[str, ...]:
        return self._joints_between(a, b)

    def joints_under_base(self, link: str) -> list[str]:
        floor = self._model.links[self.root].axes
        return [self.joint_names[axis.joint] for axis in floor if self._model.links[link].axes == floor]

    def mount(self, name: str) -> str:
        """The link of this name, or the URDF's link for which the one that tool_offset adds stands."""
        return self._tree.mount(self.link(name))

    def multi_dof_steps(self, name: str) -> list[Step]:
        return self._multi_dof_steps[self.link(name)]

    def check_tip(self, tip: Tip) -> None:
        self.arm_to(tip)

    def solve(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> IkResult:
        return self.arm_to(link).ik(target, seed, **options)

    def check_batch(self, targets: np.ndarray, options: Options, notes: list[str]) -> None:
        for index, target in enumerate(targets):
            rigid_pose(target, f"target {index}")

    def solutions(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> np.ndarray:
        return self.arm_to(link).ik_all(target, seed, **options)

    def arm_to(self, tip: Tip) -> Chain:
        """The arm, ending at a link or a held frame that is fixed to its tip."""
        return self._arm_to(tip) if tip and tip != self.tip_frame else self.arm

    def position_of(self, joint: str, positions: Mapping[str, float]) -> float:
        """A mimic joint follows its leader, whatever `positions` say of it."""
        if mimic := self.mimics.get(joint):
            return mimic.multiplier * self.position_of(mimic.joint, positions) + mimic.offset
        return positions[joint]

    def is_continuous(self, joint: str) -> bool:
        return self._tree.is_continuous(joint)

    def generated_urdf(self) -> str:
        """For robot_description. Raises ModelError if the robot needs none, or can have none."""
        if self._model.bodies.description:
            raise ModelError("the model is a URDF already, which is robot_state_publisher's to publish")
        if self._tree.foreign_links:
            raise ModelError("the model is an MJCF; convert it to a URDF for robot_state_publisher")
        return urdf_of(self._model)

    def _find_joints_between(self, a: str, b: str) -> tuple[str, ...]:
        drivers, steps = self._tree.drivers, self._tree.path(self.link(a), self.link(b))
        return tuple(dict.fromkeys(drivers[step.joint.name].joint for step in steps if step.joint.moves))

    def _make_arm_to(self, tip: Tip) -> Chain:
        if isinstance(tip, HeldFrame):
            self._check_fixed_to_tip(tip.link, f"link {tip.link!r}, which holds {tip.name!r},")
            return _arm_to_held(self._model, tip)
        self._check_fixed_to_tip(link := self.link(tip), f"link {tip!r}")
        return Chain(dataclasses.replace(self._model, tip_frame=link))

    def _check_fixed_to_tip(self, link: str, what: str) -> None:
        if self._tree.body(link) != self._tree.body(self.tip_frame):
            choices = ", ".join(self._links_fixed_to(self.tip_frame))
            reason = f"{what} is not fixed to the tip; those that are: {choices}"
            raise Refusal(ErrorCode.INVALID_LINK_NAME, reason)

    def _links_fixed_to(self, link: str) -> list[str]:
        return [other for other in self.arm.link_names if self._tree.body(other) == self._tree.body(link)]


def _arm_to_held(model: Model, held: HeldFrame) -> Chain:
    T_link_frame = np.reshape(held.T_link_frame, (4, 4))
    links, link = dict(model.links), model.links[held.link]
    links[held.name] = dataclasses.replace(link, home=link.home @ T_link_frame)
    tree = with_fixed_link(model.tree, held.link, held.name, T_link_frame, model.tree.tf_names)
    return Chain(dataclasses.replace(model, links=links, tip_frame=held.name, tree=tree))
