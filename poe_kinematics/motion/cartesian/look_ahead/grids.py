"""Grids over the freedom that a path leaves the arm: room in its tolerances, and self-motion."""

import math
from typing import NamedTuple

import numpy as np

from poe_kinematics.kernels.arguments import Setup
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.types import Array

EDGE = 0.992  # of a tolerance: where the outermost cells lie
FEWEST_CELLS, MOST_CELLS, CELL = 4, 12, 0.07  # to either side; radians, and levers of the arm
SWING = 0.125  # radians of self-motion from cell to cell
MOST_SWINGS = 4  # dimensions of self-motion


class Dimension(NamedTuple):
    """Of a grid. ladder.pyx explains the fields."""

    entry: int
    joint: int
    step: float
    cells: int
    ball: int


def grids_of(rules: PathRules, units: Array, J: Array) -> list[list[Dimension]]:
    """In the order to search them. Self-motion comes first, since it keeps the poses exact.

    A grid grows with the power of its dimensions, so each self-motion is tried singly before all together.
    J is the goal's Jacobian at the start, with a row for each joint.
    """
    joints = _swinging_joints(rules.plain_solver.setup, J)
    choices = [[joint] for joint in joints] + [joints] * (len(joints) > 1)
    fine, coarse = _offsets(rules, units, CELL), _offsets(rules, units, 2 * CELL)
    exact = [_swings(choice, SWING, 0) for choice in choices]
    mixed = [coarse + _swings(choice, 2 * SWING, len(coarse)) for choice in choices]
    return [*exact, fine, *mixed] if fine else exact + mixed


def _offsets(rules: PathRules, units: Array, cell: float) -> list[Dimension]:
    setup, soft, dimensions = rules.plain_solver.setup, rules.room, []
    for number, (entry, tolerance) in enumerate(soft.items()):
        room = EDGE * tolerance / units[entry]
        cells = min(max(math.ceil(room / cell), FEWEST_CELLS), MOST_CELLS)
        is_round = not isinstance(
            setup.orientation_tolerance if entry < 3 else setup.position_tolerance, tuple
        )
        ball = [each // 3 for each in soft].index(entry // 3) if is_round else number
        dimensions.append(Dimension(entry, 0, room / cells, cells, ball))
    return dimensions


def _swings(joints: list[int], step: float, first_ball: int) -> list[Dimension]:
    cells = round(4 * math.pi / step)
    return [Dimension(-1, joint, step, cells, ball) for ball, joint in enumerate(joints, start=first_ball)]


def _swinging_joints(setup: Setup, J: Array) -> list[int]:
    """For each dimension of the self-motion, the joint that it turns most."""
    is_free = np.less(setup.lower, setup.upper)
    count = min(setup.freedom + is_free[list(setup.fixed)].sum(), MOST_SWINGS)
    J = J * is_free[:, None]
    projector, joints = np.diag(is_free) - J @ np.linalg.pinv(J, 1e-6), []
    for _ in range(count):
        joints.append(joint := int(projector.diagonal().argmax()))
        projector -= np.outer(projector[joint], projector[joint]) / projector[joint, joint]
    return joints
