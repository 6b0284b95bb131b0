"""A whole robot: several tips, whose chains may share joints."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.formats.any_file import Source, model_from_source
from poe_kinematics.formats.choices import Choices
from poe_kinematics.formats.joint_limits import read_joint_limits, with_joint_limits
from poe_kinematics.formats.xacro.arguments import Arguments
from poe_kinematics.ik.result import IkResult
from poe_kinematics.ik.tree.request import Goal, Request, Requests, TreeOptions, limb_of
from poe_kinematics.ik.tree.solve import solve
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.kernels.tree.solver import TIP_LIMIT
from poe_kinematics.model.articulated import Articulated
from poe_kinematics.model.figures import Folders
from poe_kinematics.model.model import Model
from poe_kinematics.model.units import check_units
from poe_kinematics.types import Accept, Joints, Poses

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Tree(Articulated):
    """The chains from one base to several tips. It is immutable, safe across threads, and picklable.

    >>> robot = Tree.load("ur5e", tips=["elbow_joint_link", "tool0"])
    >>> targets = robot.fk([0.2, -0.9, 1.1, 0.3, 0.8, 0.1])
    >>> robot.ik(targets, seed=np.zeros(6), goal={"elbow_joint_link": "position"}).q.round(3)
    array([ 0.2, -0.9,  1.1,  0.3,  0.8,  0.1])
    """

    __slots__ = ("_requests",)

    def __init__(self, model: Model) -> None:
        """Use load."""
        if len(model.tips) > TIP_LIMIT:
            raise ModelError(f"the tree has {len(model.tips)} tips, and the most is {TIP_LIMIT}")
        for tip in model.tips:
            check_units(limb_of(model, tip)[0])
        super().__init__(model)
        self._requests = Requests(model)

    @classmethod
    def load(
        cls,
        source: Source,
        base: str | None = None,
        tips: Iterable[str] | None = None,
        *,
        arguments: Arguments | None = None,
        package_paths: Folders = (),
        srdf: str | os.PathLike[str] | None = None,
        group: str | None = None,
        convention: str | None = None,
        degrees: bool = False,
        soft_limits: bool = False,
    ) -> Tree:
        """From whatever Chain.load takes, with its keywords.

        tips: by default those of the SRDF's group, or else the end of every limb.
        """
        is_a_list = isinstance(tips, Iterable) and not isinstance(tips, str)
        names = tuple(tips) if tips is not None and is_a_list else ()
        if tips is not None and not (names and all(isinstance(name, str) for name in names)):
            raise InputError(f"tips must be a list of one or more link names, not {tips!r:.80}")
        choices = Choices(
            base, names, arguments, package_paths, srdf, group, soft_limits, convention, degrees
        )
        return cls(model_from_source(source, choices))

    def with_limits(self, source: str | os.PathLike[str] | Mapping[str, Any]) -> Tree:
        """This robot under MoveIt's joint_limits.yaml, as for Chain.with_limits."""
        return type(self)(with_joint_limits(self._model, read_joint_limits(source)))

    @property
    def tips(self) -> tuple[str, ...]:
        return self._model.tips

    def fk(self, q: Joints, link: str | None = None) -> Any:
        """{tip: T_base_tip}, or the pose of one link. q is as for Chain.fk."""
        return {tip: self.fk(q, tip) for tip in self.tips} if link is None else super().fk(q, link)

    def jacobian(self, q: Joints, frame: str = "space", link: str | None = None) -> Any:
        """{tip: J}, or the Jacobian of one link. Each has a column for every joint of the tree."""
        if link is None:
            return {tip: self.jacobian(q, frame, tip) for tip in self.tips}
        return super().jacobian(q, frame, link)

    def ik(
        self,
        targets: Mapping[str, Poses],
        seed: Joints | None = None,
        goal: Goal = "pose",
        accept: Accept | None = None,
        **options: Unpack[TreeOptions],
    ) -> IkResult:
        """A solution near the seed, or else the closest configuration found, and which tip misses and why.

        targets: tip → T_base_tip. A tip that is left out is free.
        goal, position_tolerance, orientation_tolerance: as for Chain.ik, or a mapping of those by tip.
        accept, rest, weights, locked, limits, timeout, explain: as for Chain.ik.
        The result's errors are the largest of any tip.
        """
        request = request_of(self, targets, goal, options)
        if seed is None:
            seed = np.clip(0.0, request.space.lower, request.space.upper)
        if accept is None and request.close_by and (answer := request.close_by.solve(targets, seed)):
            return IkResult(*answer)
        return solve(request, targets, one_configuration(self, seed, "the seed"), accept)

    def __repr__(self) -> str:
        return f"<Tree from {self.base_frame!r} to {', '.join(map(repr, self.tips))}: {self.dof} joints>"


# For this package's own use.


def request_of(tree: Tree, by_tip: Mapping[str, Any], goal: Goal, options: TreeOptions) -> Request:
    if type(by_tip) is not dict and not isinstance(by_tip, Mapping):
        example = f"{{{tree.tips[0]!r}: …}}"
        raise InputError(f"a Tree takes a mapping by tip, such as {example}, not {by_tip!r:.60}")
    return tree._requests.of(tuple(by_tip), goal, options)
