"""All that a trajectory must keep to, checked and in one place."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.ik.goals import Conditions
from poe_kinematics.ik.options import Options
from poe_kinematics.kernels.arguments import Tolerance as AxisTolerance
from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.motion.cartesian.tolerance import FOR_LIMITS, Tolerance, lengths
from poe_kinematics.types import Accept, Array

TURN_PER_STEP = 3.5  # radians for each metre of max_step, as in MoveIt
SLACK_TURNING, SLACK_SLIDING = 0.1, 0.01  # a start may be so many radians or metres outside a limit


@dataclass(frozen=True, eq=False)
class Rules:
    arm: Chain
    start: Array
    goal: str
    options: Options  # those of Chain.ik
    accept: Accept | None
    tolerance: Tolerance
    speeds: Array
    accelerations: Array
    jerks: Array  # which may be infinite
    tool_speed: float = math.inf
    speed_link: str | None = None  # whose speed that is; by default the tip's
    max_step: float = math.inf  # from point to point, as is max_joint_step
    max_joint_step: float = math.inf

    @cached_property
    def plain_solver(self) -> Solver:
        return solver_of(self.arm, self.goal, self.options)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """A joint that starts outside its limits may stay there or come back, but go no farther."""
        setup = self.plain_solver.setup
        return np.minimum(setup.lower, self.start), np.maximum(setup.upper, self.start)

    @cached_property
    def solver(self) -> Solver:
        """With play at the limits, which is later clipped off, and room where it is asked for or needed."""
        setup, (position, orientation) = self.plain_solver.setup, self.tolerance
        play = np.full(self.arm.dof, FOR_LIMITS * min(position / max(setup.size, 1), orientation))
        play[list(setup.fixed)] = 0
        setup = setup._replace(lower=(self.limits[0] - play).tolist(), upper=(self.limits[1] + play).tolist())
        room = [_entrywise(np.multiply, promised, 0.9) for promised in self._promised]
        if not setup.is_short:
            asked = setup.position_tolerance, setup.orientation_tolerance
            room = [_entrywise(np.minimum, *pair) for pair in zip(room, asked, strict=True)]
        return Solver(
            self.arm,
            setup._replace(position_tolerance=room[0], orientation_tolerance=room[1], explains=False),
        )

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions.of(self.plain_solver.setup)

    @property
    def line_goal(self) -> str:
        """What the lines are drawn in. It may hold more than the goal asks for."""
        return self.conditions.plain_goal

    def shares_used(self, targets: Array, q: Array) -> Array:
        """Of what is promised. Above 1, the tool is too far off."""
        setup, (position, orientation) = self.plain_solver.setup, self._promised
        orientation = math.inf if setup.position_only else orientation
        judge = Solver(
            self.arm, setup._replace(position_tolerance=position, orientation_tolerance=orientation)
        )
        return judge.shares(targets, q)

    @cached_property
    def _promised(self) -> list[AxisTolerance]:
        """The tolerance, widened again where ik's has one for each axis."""
        setup = self.plain_solver.setup
        return [
            _entrywise(np.maximum, asked, least) if isinstance(asked, tuple) else least
            for asked, least in zip(
                (setup.position_tolerance, setup.orientation_tolerance), self.tolerance, strict=True
            )
        ]

    def gaps_to(self, targets: Array, q: Array) -> Array:
        return gaps(self.arm.fk(q), targets, self.line_goal)

    def tool_shifts(self, q: Array) -> Array:
        """How far the link whose speed is limited moves from each row to the next."""
        return lengths(np.diff(self.arm.fk(q, self.speed_link)[:, :3, 3], axis=0))

    def steps_between(self, poses: Array) -> Array:
        """How many times max_step each pose is from the next."""
        step = Tolerance(self.max_step, TURN_PER_STEP * self.max_step)
        return step.used_by(gaps(poses[:-1], poses[1:], self.line_goal))

    def fault_of_start(self) -> str:
        setup = self.plain_solver.setup
        for joint, (name, value) in enumerate(zip(self.arm.joint_names, self.start, strict=True)):
            lower, upper = setup.lower[joint], setup.upper[joint]
            slack = SLACK_SLIDING if joint in setup.sliding else SLACK_TURNING
            if not lower - slack <= value <= upper + slack:
                return (
                    f"joint {name!r} starts at {value:.4g}, far outside its limits [{lower:.4g}, {upper:.4g}]"
                )
        return ""


def _entrywise(function: Callable[..., Array], first: AxisTolerance, second: AxisTolerance) -> AxisTolerance:
    result = function(first, second).tolist()
    return tuple(result) if isinstance(result, list) else result
