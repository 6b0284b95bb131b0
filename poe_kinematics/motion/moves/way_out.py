"""The first step of an arm that starts in contact, within a margin, or where a filter refuses it."""

import time
from collections.abc import Iterator
from itertools import chain

import numpy as np

from poe_kinematics.motion.moves.goals import WithRoom
from poe_kinematics.motion.moves.rules import Blocked, MoveRules
from poe_kinematics.motion.trajectory.validation import first_refusal
from poe_kinematics.types import Array

LENGTHS = (0.02, 0.005, 0.08, 0.3, 1.0)  # in joint space, in the order in which they are tried
RANDOM_DIRECTIONS = 40
ROWS = 20  # of a step, by which the check tells how far the tool has come


def way_out(rules: MoveRules, goal: Array, deadline: float) -> Array:
    """The start alone, if it has room. Otherwise the start and a place with room, straight from it."""
    start, room = rules.start, WithRoom(rules)
    if verdict := room(start):
        return start[None]
    directions = [each / size for each in _directions(rules, goal) if (size := np.linalg.norm(each)) > 1e-9]
    steps = (np.clip(start + length * each, *rules.limits) for length in LENGTHS for each in directions)
    for end in chain([goal], steps):
        if room(end) and first_refusal(rules, np.linspace(start, end, ROWS), rules.allowance) is None:
            return np.array([start, end])
        if time.monotonic() > deadline:
            break
    raise Blocked("start", verdict)


def _directions(rules: MoveRules, goal: Array) -> Iterator[Array]:
    """To the goal. Then each tool goes along an axis without turning, as one lifts a thing off a table."""
    yield goal - rules.start
    is_movable = rules.limits[0] < rules.limits[1]
    for tip in rules.tips:
        shifts = np.linalg.pinv(tip.jacobian(rules.start, "base") * is_movable, rcond=1e-3)[:, 3:]
        for axis in *np.eye(3)[::-1], *tip.fk(rules.start)[:3, :3].T[::-1]:
            yield shifts @ axis
            yield shifts @ -axis
    yield from np.random.default_rng(0).normal(size=(RANDOM_DIRECTIONS, rules.arm.dof)) * is_movable
