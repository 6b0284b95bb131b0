"""What a trajectory along lines must keep to, besides the rules of every trajectory."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from poe_kinematics.ik.goals import Conditions
from poe_kinematics.kernels.arguments import Tolerance as AxisTolerance
from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.motion.cartesian.tolerance import FOR_LIMITS, FOR_TIMING, Tolerance
from poe_kinematics.motion.trajectory.rules import TURN_PER_STEP, Rules
from poe_kinematics.types import Array


@dataclass(frozen=True, eq=False)
class PathRules(Rules):
    tolerance: Tolerance = field(kw_only=True)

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

    def steps_between(self, poses: Array) -> Array:
        """How many times max_step each pose is from the next."""
        step = Tolerance(self.max_step, TURN_PER_STEP * self.max_step)
        return step.used_by(gaps(poses[:-1], poses[1:], self.line_goal))

    def coarseness(self, q: Array, on_curve: Array) -> float:
        """For the tolerance, or for the most that a step may be."""
        poses = self.arm.fk(q)
        strays = self.tolerance.used_by(self.gaps_to(poses, on_curve)).max() / FOR_TIMING
        joint_steps = np.abs(np.diff(q, axis=0)).max() / self.max_joint_step
        return max(math.sqrt(strays), self.steps_between(poses).max(), joint_steps)


def _entrywise(function: Callable[..., Array], first: AxisTolerance, second: AxisTolerance) -> AxisTolerance:
    result = function(first, second).tolist()
    return tuple(result) if isinstance(result, list) else result
