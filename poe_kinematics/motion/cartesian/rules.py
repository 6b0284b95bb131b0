"""What a trajectory along lines must keep to, besides the rules of every trajectory."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.ik.goals import Conditions
from poe_kinematics.kernels.arguments import Tolerance as AxisTolerance
from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.motion.cartesian.tolerance import FOR_LIMITS, FOR_TIMING, Tolerance
from poe_kinematics.motion.trajectory.rules import TURN_PER_STEP, Rules
from poe_kinematics.types import Array

LEAST_ROOM = 5e-3, 1e-3  # radians and metres. A tolerance up to this is only for rounding
EXACT = 1e-7


@dataclass(frozen=True, eq=False)
class PathRules(Rules):
    arm: Chain
    tolerance: Tolerance = field(kw_only=True)

    @cached_property
    def solver(self) -> Solver:
        """For the nominal poses, with play at the limits, which is later clipped off.

        An arm with too few joints needs all its room to follow them. Another's is left to the look-ahead.
        """
        setup, (position, orientation) = self.plain_solver.setup, self.tolerance
        play = np.full(self.arm.dof, FOR_LIMITS * min(position / max(setup.size, 1), orientation))
        play[list(setup.fixed)] = 0
        setup = setup._replace(lower=(self.limits[0] - play).tolist(), upper=(self.limits[1] + play).tolist())
        room = [_entrywise(operator.mul, promised, 0.9) for promised in self._promised]
        if not setup.is_short:
            asked = setup.position_tolerance, setup.orientation_tolerance
            room = [_entrywise(min, *pair) for pair in zip(room, asked, strict=True)]
            room = [_entrywise(_capped, *pair) for pair in zip(room, LEAST_ROOM[::-1], strict=True)]
        return Solver(
            self.arm,
            setup._replace(position_tolerance=room[0], orientation_tolerance=room[1], explains=False),
        )

    @cached_property
    def exact_solver(self) -> Solver:
        """The same, but it takes no near miss for a solution."""
        setup = self.solver.setup
        shift, turn = (
            _entrywise(_capped, each, EXACT)
            for each in (setup.position_tolerance, setup.orientation_tolerance)
        )
        return Solver(self.arm, setup._replace(position_tolerance=shift, orientation_tolerance=turn))

    @cached_property
    def room(self) -> dict[int, float]:
        """The tolerance of each entry of an offset that has room: 0 to 2 turn, and 3 to 5 shift."""
        setup = self.plain_solver.setup
        turn = math.pi if setup.position_only else setup.orientation_tolerance
        given = np.r_[np.broadcast_to(turn, 3), np.broadcast_to(setup.position_tolerance, 3)].tolist()
        return {
            entry: min(given[entry], math.pi if entry < 3 else setup.size)
            for entry in self.conditions.rows
            if given[entry] > LEAST_ROOM[entry // 3]
        }

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions.of(self.plain_solver.setup)

    @property
    def line_goal(self) -> str:
        """What the lines are drawn in. It may hold more than the goal asks for."""
        return self.conditions.plain_goal

    def solver_within(self, share: float) -> Solver:
        """Its tolerances are this share of what is promised."""
        setup, (lower, upper) = self.plain_solver.setup, self.limits
        position, orientation = (_entrywise(operator.mul, each, share) for each in self._promised)
        setup = setup._replace(
            lower=lower.tolist(),
            upper=upper.tolist(),
            position_tolerance=position,
            orientation_tolerance=math.inf if setup.position_only else orientation,
        )
        return Solver(self.arm, setup)

    @cached_property
    def _promised(self) -> list[AxisTolerance]:
        """The tolerance, widened again where ik's has one for each axis."""
        setup = self.plain_solver.setup
        return [
            _entrywise(max, asked, least) if isinstance(asked, tuple) else least
            for asked, least in zip(
                (setup.position_tolerance, setup.orientation_tolerance), self.tolerance, strict=True
            )
        ]

    @cached_property
    def movable(self) -> list[int]:
        """The joints that are not locked, and that matter to the goal."""
        return [joint for joint in range(self.arm.dof) if joint not in self.plain_solver.setup.fixed]

    def jacobians(self, rows: Array) -> Array:
        """From the movable joints to what the goal asks for: in the tip's frame, in radians and arm sizes."""
        J = self.arm.jacobian(rows, "body")
        J[:, 3:] /= self.plain_solver.setup.size
        return J[:, self.conditions.rows][:, :, self.movable]

    def least_singular_value(self, q: Array) -> float:
        """The self-motion aside."""
        if not self.movable:
            return math.inf
        sigma = np.linalg.svd(self.jacobians(q[None])[0], compute_uv=False)
        return float(sigma[len(self.movable) - self.plain_solver.setup.freedom - 1])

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


def _capped(tolerance: float, most: float) -> float:
    """A free axis stays free."""
    return tolerance if tolerance == math.inf else min(tolerance, most)


def _entrywise(
    function: Callable[[float, float], float], first: AxisTolerance, second: AxisTolerance
) -> AxisTolerance:
    if not (isinstance(first, tuple) or isinstance(second, tuple)):
        return function(first, second)
    x, y, z = map(function, *(each if isinstance(each, tuple) else [each] * 3 for each in (first, second)))
    return x, y, z
