"""An arm as ROS sees it: the chain, and the links and joints around it."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import numpy as np

from poe_kinematics import Chain, IkResult, KinematicsError, ModelError, Tree
from poe_kinematics.formats.overlays import Overlays
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.kernels.arrays import rigid_pose
from poe_kinematics.model.branch import model_spanning
from poe_kinematics.model.link_tree import LinkTree, Step
from poe_kinematics.model.model import Model
from poe_kinematics.model.screws import with_fixed_link

from ..refusal import ErrorCode, Refusal
from .mechanism import HeldFrame, Mechanism, Options, Tip
from .opening import open_model


class Robot(Mechanism):
    """`arms` are the SRDF's, if the node has none of its own. This one is then the first of them."""

    articulated: Chain | Tree

    def __init__(
        self,
        parameters: Mapping[str, Any],
        end_effector_frame: str = "",
        overlays: Overlays | None = None,
        srdf: str = "",
    ) -> None:
        self._described, self.arms = open_model(parameters, srdf)
        self._overlays, self.is_own_arm = overlays or Overlays(parameters), not self.arms
        model = self._overlays.laid_over(self._described)
        self._take(tree := model.tree, model)

        if end_effector_frame:
            self.tf_frames[self.tip_frame] = end_effector_frame
        self.links = {link: link for link in model.links}  # by their own names, and by those in TF
        for link, frame in (tree.tf_names if self.arms else self.tf_frames).items():
            if self.links.setdefault(frame, link) != link:
                raise ModelError(f"{frame!r} already names a link; choose another end_effector_frame")
        self.family = self.arm.family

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
        of_arms = {name for arm in self.arms for name in self.groups[arm] or ()}
        self.followed_joints += tuple(sorted(of_arms - {*self.joint_names}))

    def _take(self, tree: LinkTree, model: Model) -> None:
        """All that depends on which joints move."""
        self._move(model)
        self.tree, self.base_frame, self.tip_frame = tree, model.base_frame, model.tip_frame
        self.followed_joints = self.joint_names = self.articulated.joint_names
        self.root, self.mimics, self.home = tree.root, tree.mimics, tree.home
        self._is_all_arm = all(driver.joint in self.joint_names for driver in tree.drivers.values())
        on_the_way = [step.end for step in tree.path(self.base_frame, self.tip_frame)]
        self.tf_frames = {link: tree.tf_names[link] for link in on_the_way if link in tree.tf_names}

        self._joints_between = cache(self._find_joints_between)  # it is asked on each request
        self._multi_dof_steps = {
            link: [step for step in tree.path(self.base_frame, link) if step.joint.is_multi_dof]
            for link in model.links
        }
        self.chassis = next((step.start for step in self._multi_dof_steps[self.root]), self.root)
        fixed = self._links_fixed_to(self.base_frame)
        self.fixed_frames = {link: self._pose(link, self.home) for link in fixed if self.chassis in fixed}
        self.chassis_frames = {
            link: tree.pose(link, {}, self.chassis) for link in self._links_fixed_to(self.chassis)
        }

    def _move(self, model: Model) -> None:
        self._model, self.articulated = model, Tree(model) if model.other_tips else Chain(model)
        self._arm_to = lru_cache(maxsize=32)(self._make_arm_to)

    @property
    def arm(self) -> Chain:
        return self.arm_to("")

    def model_spanning(self, base: str, tips: Sequence[str]) -> Model:
        """Of any part of the robot, under the node's limits."""
        described = self._described
        return self._overlays.laid_over(model_spanning(described.tree, base, tips, described.bodies))

    def with_q(self, positions: dict[str, float], q: Iterable[float]) -> dict[str, float]:
        moved = positions | dict(zip(self.joint_names, q, strict=True))
        for name in self.mimics:
            moved[name] = self.position_of(name, moved)
        return moved

    def follow(self, q: list[float], links: Iterable[str]) -> dict[str, np.ndarray]:
        return {link: self.articulated.fk(q, link) for link in links}

    def pose(self, name: str, positions: Mapping[str, float]) -> np.ndarray:
        return self._pose(self.link(name), positions)

    def joints_between(self, a: str, b: str) -> tuple[str, ...]:
        return self._joints_between(a, b)

    def joints_under_base(self, link: str) -> list[str]:
        floor = self._model.links[self.root].axes
        return [self.joint_names[axis.joint] for axis in floor if self._model.links[link].axes == floor]

    def mount(self, name: str) -> str:
        """The link of this name, or the URDF's link for which the one that tool_offset adds stands."""
        return self.tree.mount(self.link(name))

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
        return self._arm_to(tip or self.tip_frame)

    def link_of(self, tip: Tip) -> str:
        """The link that it is, or that holds it."""
        return tip.link if isinstance(tip, HeldFrame) else self.link(tip or self.tip_frame)

    def ends_at(self, tip: Tip) -> bool:
        """Whether the robot is one chain, and this is fixed to its tip."""
        return [*map(self.tree.body, self._model.tips)] == [self.tree.body(self.link_of(tip))]

    def position_of(self, joint: str, positions: Mapping[str, float]) -> float:
        """A mimic joint follows its leader, whatever `positions` say of it."""
        if mimic := self.mimics.get(joint):
            return mimic.multiplier * self.position_of(mimic.joint, positions) + mimic.offset
        return positions[joint]

    def generated_urdf(self) -> str:
        """For robot_description. Raises ModelError if the robot needs none, or can have none."""
        if self._model.bodies.description:
            raise ModelError("the model is a URDF already, which is robot_state_publisher's to publish")
        if self.tree.foreign_links:
            raise ModelError("the model is an MJCF; convert it to a URDF for robot_state_publisher")
        return urdf_of(self._model)

    def _pose(self, link: str, positions: Mapping[str, float]) -> np.ndarray:
        if self._is_all_arm:  # the compiled way, which knows only the arm's joints
            return self.articulated.fk(self.q_of(positions), link)
        return self.tree.pose(link, positions, self.base_frame)

    def _find_joints_between(self, a: str, b: str) -> tuple[str, ...]:
        drivers, steps = self.tree.drivers, self.tree.path(self.link(a), self.link(b))
        return tuple(dict.fromkeys(drivers[step.joint.name].joint for step in steps if step.joint.moves))

    def _make_arm_to(self, tip: Tip) -> Chain:
        link, model = self.link_of(tip), self._model
        if not (self.ends_at(tip) and isinstance(self.articulated, Chain)):
            what = (
                f"link {link!r}, which holds {tip.name!r}," if isinstance(tip, HeldFrame) else f"link {tip!r}"
            )
            choices = ", ".join(self._links_fixed_to(model.tip_frame))
            reason = f"{what} is not fixed to the tip; those that are: {choices}"
            raise Refusal(ErrorCode.INVALID_LINK_NAME, reason)
        if isinstance(tip, HeldFrame):
            return Chain(dataclasses.replace(with_held_frame(model, tip), tip_frame=tip.name))
        return (
            self.articulated if link == model.tip_frame else Chain(dataclasses.replace(model, tip_frame=link))
        )

    def _links_fixed_to(self, link: str) -> list[str]:
        return [other for other in self._model.links if self.tree.body(other) == self.tree.body(link)]


def with_held_frame(model: Model, held: HeldFrame) -> Model:
    """It becomes a link."""
    T_link_frame = np.reshape(held.T_link_frame, (4, 4))
    links, link = dict(model.links), model.links[held.link]
    links[held.name] = dataclasses.replace(link, home=link.home @ T_link_frame)
    tree = with_fixed_link(model.tree, held.link, held.name, T_link_frame, model.tree.tf_names)
    return dataclasses.replace(model, links=links, tree=tree)
