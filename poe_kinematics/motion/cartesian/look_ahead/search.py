"""A rough way for the whole path, from cell to cell of its spare freedom: a staircase."""

import math
from functools import cached_property

import numpy as np

from poe_kinematics.kernels.look_ahead.ladder import climb
from poe_kinematics.kernels.look_ahead.room import Room
from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.motion.cartesian.lines import NOISE_WEIGHT, Lines
from poe_kinematics.motion.cartesian.look_ahead.grids import grids_of
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.moves.tuning import TUNING
from poe_kinematics.motion.path import why_not_onwards
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.motion.trajectory.validation import WAY_OUT, first_refusal
from poe_kinematics.types import Array

RUNG = 5e-3  # metres from one pose of the search to the next
PER_RADIAN = 0.1  # metres that a turn of the tool counts for
FEWEST_RUNGS, MOST_RUNGS = 20, 20_000
SHARP = math.cos(0.4)
USABLE = 0.998  # of a tolerance
CLEARANCE = 2e-4  # metres beyond the margins, for the little that the finished curve strays
PATIENCE, LAST_PATIENCE = 8_000, 120_000  # cells with no progress, before the next grid, or giving up


class Staircase:
    """`rows` are for `places`, about `spacing` apart, as far as a way leads.

    `obstruction` says why it ends early.
    """

    def __init__(self, rules: PathRules, lines: Lines) -> None:
        places, self.spacing = _rungs(lines)
        self._rules, self._space, poses = rules, _free_space(rules), lines.poses_at(places)
        self._solver = rules.solver_within(USABLE)
        starts_free = rules.accept is None or rules.accept(rules.start.copy())
        self._unchecked = 1 if starts_free else math.ceil(WAY_OUT / self.spacing)

        self.rows, room = rules.start[None], self.room_at(poses)
        grids = grids_of(rules, room.units, self.room_at(poses[:1]).linearised(self.rows)[1][0])
        for grid in grids:
            found = climb(room, rules.start, grid, LAST_PATIENCE if grid is grids[-1] else PATIENCE)
            self.rows = max(self.rows, found, key=len)
            if len(self.rows) == len(poses):
                break
        reached = len(self.rows)
        self.places, self.poses, self._ahead = places[:reached], poses[:reached], poses[reached : reached + 2]

    def room_at(self, poses: Array) -> Room:
        return Room(self._solver, self._space, poses, self._rules.room, self._unchecked)

    @cached_property
    def obstruction(self) -> str:
        rules, q, ahead = self._rules, self.rows[-1], self._ahead
        if not len(ahead):
            return ""
        onwards = self.room_at(ahead).settled(np.tile(q, (len(ahead), 1)))
        if refused := first_refusal(rules, np.vstack([q, onwards])):
            return refused.rejection.reason
        return why_not_onwards(rules.arm, ahead[-1], q, rules.goal, rules.accept, rules.options)


def _rungs(lines: Lines) -> tuple[Array, float]:
    """Their places, and about how far apart they are. Each sharp corner has one, so that it is not cut."""
    sides = np.diff(lines.points_at(lines.corners), axis=0) / lines.scale * np.repeat([PER_RADIAN, 1], 3)
    sizes = np.maximum(lengths(sides), NOISE_WEIGHT * np.diff(lines.corners))  # noise may end where it began
    progress = np.append(0, sizes.cumsum())
    is_sharp = np.einsum("ij,ij->i", sides[:-1], sides[1:]) < SHARP * sizes[:-1] * sizes[1:]
    ends = progress[np.r_[True, is_sharp, True]]
    spacing = float(np.clip(RUNG, progress[-1] / MOST_RUNGS, progress[-1] / FEWEST_RUNGS))
    rungs = subdivided(ends, np.maximum(np.rint(np.diff(ends) / spacing), 1).astype(np.intp))
    return np.append(np.interp(rungs[:-1], progress, lines.corners), lines.length), spacing


def _free_space(rules: PathRules) -> FreeSpace:
    """A pair that starts close needs only half the clearance that it has there."""
    checker, obstacles = rules.checker, None
    if checker is not None:
        obstacles = checker.with_clearance(
            checker.compiled.clearances(rules.start, 2 * CLEARANCE).clip(0) / 2
        )
    far, ones = 100 * max(rules.plain_solver.setup.size, 1), np.ones(rules.arm.dof)
    bounds = np.clip([rules.start - far, rules.start + far], *rules.limits)
    return FreeSpace(
        rules.arm, rules.start, bounds, ones, obstacles, rules.filter, TUNING.filter_stride * ones, None
    )
