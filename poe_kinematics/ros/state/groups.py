"""The SRDF's groups. Each is the node's robot again, with other joints to move."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from poe_kinematics import IkResult, ModelError, Tree
from poe_kinematics.model.branch import model_spanning
from poe_kinematics.model.model import Model

from ..refusal import ErrorCode, Refusal
from .mechanism import HeldFrame, Options, Tip
from .serial_robot import Robot, with_held_frame


class Group(Robot):
    """It has the links and the frames' names of the node's robot. Its `tip_frame` may be empty."""

    def __init__(self, robot: Robot, name: str, link: str = "") -> None:
        """With a link, it is only the chain from the group's base to there."""
        assert robot.srdf is not None
        self.name, self.links, self.multi_dof = name, robot.links, robot.multi_dof
        self.srdf, self.groups, self.virtual_parent = robot.srdf, robot.groups, robot.virtual_parent
        groups = robot.srdf.groups(robot.tree)
        (base, tips), joints = groups.span(name), groups.joints(name)
        self._whole = robot.model_spanning(base, [link] if link else tips)
        self.skipped = tuple(joint.name for joint in self._whole.joints if joint.name not in joints)
        self._take(self._whole.tree, self._model_at(self._whole.tree.home))
        self._standing_at = lru_cache(maxsize=4)(self._make_standing_at)

        self.is_own_arm, self.tip_frame = False, tips[0] if len(tips) == 1 else ""
        shares_the_tip = self.tip_frame and self.tree.body(self.tip_frame) == self.tree.body(robot.tip_frame)
        if robot.is_own_arm and (shares_the_tip or joints.issuperset(robot.joint_names)):
            self.tip_frame = robot.tip_frame  # with its tool_offset

    def standing_at(self, positions: Mapping[str, float]) -> "Group":
        return self._standing_at(*(positions[name] for name in self.skipped)) if self.skipped else self

    def link(self, name: str) -> str:
        if not name:
            reason = (
                f"the group {self.name!r} has several tips, so name a link: {', '.join(self._model.tips)}"
            )
            raise Refusal(ErrorCode.INVALID_LINK_NAME, reason)
        return super().link(name)

    def check_tip(self, tip: Tip) -> None:
        link, group = self.link_of(tip), f"the group {self.name!r}"
        if not self._model.links[link].axes:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, f"{group} does not move the link {link!r}")
        between = [*self.joints_between(self.base_frame, link)]
        between += [step.joint.name for step in self.multi_dof_steps(link)]
        if others := [name for name in between if name not in (*self.joint_names, *self.skipped)]:
            reason = f"the link {link!r} lies beyond {', '.join(others)}, which {group} does not have"
            raise Refusal(ErrorCode.INVALID_LINK_NAME, reason)

    def solve(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> IkResult:
        if self.ends_at(link):
            return super().solve(link, target, seed, options)
        return self.solve_together({link: target}, seed, options)

    def solve_together(
        self, targets: Mapping[Tip, np.ndarray], seed: list[float], options: Options
    ) -> IkResult:
        by_name = {self.name_of(tip): target for tip, target in targets.items()}
        return self.tree_to(targets).ik(by_name, seed, **options)

    def tree_to(self, tips: Collection[Tip]) -> Tree:
        """The group, with these among its tips, each under its `name_of`."""
        return self._tree_to(*tips)

    def name_of(self, tip: Tip) -> str:
        return tip.name if isinstance(tip, HeldFrame) else self.link_of(tip)

    def _move(self, model: Model) -> None:
        super()._move(model)
        self._tree_to = lru_cache(maxsize=32)(self._make_tree_to)

    def _make_tree_to(self, *tips: Tip) -> Tree:
        model = self._model
        for tip in tips:
            self.check_tip(tip)
            if isinstance(tip, HeldFrame):
                model = with_held_frame(model, tip)
        first, *others = dict.fromkeys([*model.tips, *map(self.name_of, tips)])
        try:
            return Tree(replace(model, tip_frame=first, other_tips=tuple(others)))
        except ModelError as error:  # they are too many
            raise Refusal(ErrorCode.INVALID_LINK_NAME, str(error)) from None

    def _make_standing_at(self, *values: float) -> "Group":
        twin = copy(self)
        twin._move(self._model_at(dict(zip(self.skipped, values, strict=True))))
        return twin

    def _model_at(self, positions: Mapping[str, float]) -> Model:
        """A skipped joint is fixed in it, so that no solver or planner can move it."""
        whole, tree = self._whole, self._whole.tree
        if not self.skipped:
            return whole
        still = [tree.joints[name] for name, driver in tree.drivers.items() if driver.joint in self.skipped]
        return model_spanning(tree.with_fixed(still, positions), whole.base_frame, whole.tips, whole.bodies)


class Groups:
    """A group is made when it is first asked for."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self.get = robot, cache(self._make)
        self.other_arms: list[Group] = []  # that go on TF, where a frame can have only one parent
        published = {*robot.tf_frames}
        for name in robot.arms[1:]:
            with suppress(Refusal):  # a request for it is told why
                arm = copy(self.get(name, ""))
                arm.tf_frames = {
                    link: frame for link, frame in arm.tf_frames.items() if link not in published
                }
                if arm.tip_frame in arm.tf_frames:
                    self.other_arms.append(arm)
                    published |= {*arm.tf_frames}

    def moves_own_arm(self, group: Group) -> bool:
        return not {*group.joint_names}.isdisjoint(self._robot.joint_names)

    def _make(self, name: str, link: str) -> Group:
        try:
            return Group(self._robot, name, link)
        except ModelError as error:
            reason = f"the group {name!r} cannot be served: {error}"
            raise Refusal(ErrorCode.INVALID_GROUP_NAME, reason) from None
