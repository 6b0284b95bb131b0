"""All that a trajectory must keep to, checked and in one place."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, cast

import numpy as np

from poe_kinematics.chain import Chain, as_chain, solver_of
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.ik.configurations import Configuration
from poe_kinematics.ik.options import Options, without
from poe_kinematics.ik.regions import AllOf, all_of
from poe_kinematics.ik.tree.request import TreeOptions
from poe_kinematics.kernels.arguments import JointSpace, Setup
from poe_kinematics.kernels.filter import check_accept
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.model.articulated import tips_of
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.tree import Tree, request_of
from poe_kinematics.types import Accept, Array

TURN_PER_STEP = 3.5  # radians for each metre of max_step, as in MoveIt
SLACK_TURNING, SLACK_SLIDING = 0.1, 0.01  # a start may be so many radians or metres outside a limit


@dataclass(frozen=True, eq=False)
class Rules(ABC):
    arm: Chain | Tree
    start: Array
    goal: Any  # as for the arm's ik, as are the options
    options: Options
    accept: Accept | None
    speeds: Array
    accelerations: Array
    jerks: Array  # which may be infinite
    tool_speed: float = math.inf
    speed_link: str | None = None  # whose speed that is; by default the tip's
    max_step: float = math.inf  # from point to point, as is max_joint_step
    max_joint_step: float = math.inf

    def __post_init__(self) -> None:
        """A configuration moves from the options into `accept`, so that it is checked as any filter is."""
        if self.options.get("configuration") is not None:
            configuration = solver_of(self.chain, self.goal, self.options).configuration
            object.__setattr__(self, "accept", all_of([configuration, *self.checks]))
            object.__setattr__(self, "options", without(self.options, "configuration"))

    @abstractmethod
    def coarseness(self, q: Array, on_curve: Array) -> float:
        """By what factor the points q are too far apart in time. Each should be at its row of `on_curve`."""

    @property
    def chain(self) -> Chain:
        """The arm, for what only a chain can do."""
        return as_chain(self.arm)

    @cached_property
    def plain_solver(self) -> Solver:
        return solver_of(self.chain, self.goal, self.options)

    @cached_property
    def joint_space(self) -> Setup | JointSpace:
        return joint_space_of(self.arm, self.goal, self.options)

    @cached_property
    def slides(self) -> Array:
        """Whether each joint does."""
        return np.array([joint in self.joint_space.sliding for joint in range(self.arm.dof)])

    @cached_property
    def tips(self) -> list[Kinematics]:
        return tips_of(self.arm)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """A joint that starts outside its limits may stay there or come back, but go no farther."""
        setup = self.joint_space
        return np.minimum(setup.lower, self.start), np.maximum(setup.upper, self.start)

    @property
    def checks(self) -> Sequence[Accept]:
        """The parts of `accept`."""
        if self.accept is None:
            return []
        return self.accept.checks if isinstance(self.accept, AllOf) else [self.accept]

    @cached_property
    def checker(self) -> Contacts | None:
        """The obstacles that a search proves its edges against."""
        return next((check for check in self.checks if isinstance(check, Contacts)), None)

    @cached_property
    def filter(self) -> Accept | None:
        """The rest of `accept`, which a search can only ask."""
        return all_of([check for check in self.checks if check is not self.checker])

    @property
    def configuration(self) -> Configuration | None:
        return next((check for check in self.checks if isinstance(check, Configuration)), None)

    def tool_shifts(self, q: Array) -> Array:
        """How far the link whose speed is limited moves from each row to the next."""
        return self.tip_shifts(q) if self.speed_link is None else _shifts(self.arm.fk(q, self.speed_link))

    def tip_shifts(self, q: Array) -> Array:
        """How far any tip moves from each row to the next."""
        return reduce(np.maximum, (_shifts(tip.fk(q)) for tip in self.tips))

    def fault_of_start(self) -> str:
        setup = self.joint_space
        for joint, (name, value) in enumerate(zip(self.arm.joint_names, self.start, strict=True)):
            lower, upper = setup.lower[joint], setup.upper[joint]
            slack = SLACK_SLIDING if self.slides[joint] else SLACK_TURNING
            if not lower - slack <= value <= upper + slack:
                return (
                    f"joint {name!r} starts at {value:.4g}, far outside its limits [{lower:.4g}, {upper:.4g}]"
                )
        if self.configuration and not self.configuration.borders_on(self.start):
            name = self.chain.configuration(self.start)
            return f"the arm starts in the configuration {name!r}, not in {self.configuration.name!r}"
        return ""


def joint_space_of(arm: Chain | Tree, goal: Any, options: Options) -> Setup | JointSpace:
    """This checks the goal and the options."""
    if isinstance(arm, Tree):
        return request_of(arm, dict.fromkeys(arm.tips), goal, cast(TreeOptions, options)).space
    return solver_of(arm, goal, options).setup


def _shifts(poses: Array) -> Array:
    return lengths(np.diff(poses[:, :3, 3], axis=0))


def one_filter(accept: Accept | Sequence[Accept] | None) -> Accept | None:
    """From a caller's `accept`, which may be a list of filters."""
    if accept is None:
        return None
    checks: list[Any] = [accept] if callable(accept) or not isinstance(accept, list | tuple) else list(accept)
    for check in checks:
        check_accept(check)
    return all_of(checks)
