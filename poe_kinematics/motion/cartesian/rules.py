"""All that a trajectory must keep to, checked and in one place."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.ik.options import Options
from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.motion.cartesian.tolerance import FOR_LIMITS, Tolerance, lengths
from poe_kinematics.motion.path import Accept
from poe_kinematics.types import Array

TURN_PER_STEP = 3.5  # radians for each metre of max_step, as in MoveIt
HAIR_TURNING, HAIR_SLIDING = 0.1, 0.01  # a start may be so many radians or metres outside a limit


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
        """With play at the limits, which is later clipped off, and room for an arm with too few joints."""
        setup, (position, orientation) = self.plain_solver.setup, self.tolerance
        play = np.full(self.arm.dof, FOR_LIMITS * min(position / max(setup.size, 1), orientation))
        play[list(setup.fixed)] = 0
        setup = setup._replace(lower=(self.limits[0] - play).tolist(), upper=(self.limits[1] + play).tolist())
        if setup.is_short:  # the looser the orientation is, the less of its error may go into the position
            lever = min(max(math.sqrt(0.02 * position / orientation / setup.size), 1e-3), setup.lever)
            room = self.tolerance.times(0.9)
        else:
            lever, room = setup.lever, Tolerance(setup.position_tolerance, setup.orientation_tolerance)
            room = Tolerance(*map(min, room, self.tolerance.times(FOR_LIMITS)))
        return Solver(
            self.arm,
            setup._replace(
                lever=lever, position_tolerance=room.position, orientation_tolerance=room.orientation
            ),
        )

    def gaps_to(self, targets: Array, q: Array) -> Array:
        return gaps(self.arm.fk(q), targets, self.goal)

    def tool_shifts(self, q: Array) -> Array:
        """How far the link whose speed is limited moves from each row to the next."""
        return lengths(np.diff(self.arm.fk(q, self.speed_link)[:, :3, 3], axis=0))

    def steps_between(self, poses: Array) -> Array:
        """How many times max_step each pose is from the next."""
        step = Tolerance(self.max_step, TURN_PER_STEP * self.max_step)
        return step.used_by(gaps(poses[:-1], poses[1:], self.goal))

    def fault_of_start(self) -> str:
        setup = self.plain_solver.setup
        for joint, (name, value) in enumerate(zip(self.arm.joint_names, self.start, strict=True)):
            lower, upper = setup.lower[joint], setup.upper[joint]
            hair = HAIR_SLIDING if joint in setup.sliding else HAIR_TURNING
            if not lower - hair <= value <= upper + hair:
                return (
                    f"joint {name!r} starts at {value:.4g}, far outside its limits [{lower:.4g}, {upper:.4g}]"
                )
        return ""
