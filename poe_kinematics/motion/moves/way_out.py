"""The first step of an arm that starts in contact, within a margin, or where a filter refuses it."""

from collections.abc import Iterator

import numpy as np

from poe_kinematics.motion.moves.goals import Room
from poe_kinematics.motion.moves.rules import Blocked, MoveRules
from poe_kinematics.motion.trajectory.validation import first_refusal
from poe_kinematics.types import Array

LENGTHS = (0.02, 0.005, 0.08, 0.32)  # in joint space, in the order in which they are tried
RANDOM_DIRECTIONS = 40


def way_out(rules: MoveRules, goal: Array) -> Array:
    """The start alone, if it has room. Otherwise the start and a place with room, straight from it."""
    start, room = rules.start, Room(rules)
    if verdict := room(start):
        return start[None]
    directions = [each / size for each in _directions(rules, goal) if (size := np.linalg.norm(each)) > 1e-9]
    for length in LENGTHS:
        for direction in directions:
            end = np.clip(start + length * direction, *rules.limits)
            if room(end) and first_refusal(rules, np.linspace(start, end, 10), rules.allowance) is None:
                return np.array([start, end])
    raise Blocked("start", verdict)


def _directions(rules: MoveRules, goal: Array) -> Iterator[Array]:
    """To the goal. Then the tool goes along an axis without turning, as one lifts a thing off a table."""
    yield goal - rules.start
    is_movable = rules.limits[0] < rules.limits[1]
    shifts = np.linalg.pinv(rules.arm.jacobian(rules.start, "base") * is_movable, rcond=1e-3)[:, 3:]
    for axis in *np.eye(3)[::-1], *rules.arm.fk(rules.start)[:3, :3].T[::-1]:
        yield shifts @ axis
        yield shifts @ -axis
    yield from np.random.default_rng(0).normal(size=(RANDOM_DIRECTIONS, rules.arm.dof)) * is_movable
