"""Seeded random shelves, bins and cages, and moves into them that a straight line does not solve."""

from copy import copy
from itertools import product
from typing import NamedTuple

import numpy as np

from poe_kinematics import Chain
from poe_kinematics.lie import exp
from poe_kinematics.motion import Scene, Shape
from poe_kinematics.types import Array

THICKNESS = 0.025  # as all lengths here, in units of the arm's reach
ROOM = 0.005  # that the two ends have


class Board(NamedTuple):
    size: Array
    pose: Array


class Problem(NamedTuple):
    boards: list[Board]
    start: Array
    goal: Array


def walls(inside: Array, sides: str) -> list[tuple[Array, Array]]:
    """Sizes and centres. x, y and z are the sides at the low ends, and X, Y and Z those at the high ones."""
    axes = [(np.eye(3)["xyz".index(side.lower())], 1 if side.isupper() else -1) for side in sides]
    return [
        (np.where(axis, THICKNESS, inside), sign * axis * (inside + THICKNESS) / 2) for axis, sign in axes
    ]


def shelf(rng: np.random.Generator) -> tuple[Array, list[tuple[Array, Array]]]:
    """Three compartments, with two things in the middle one."""
    inside = rng.uniform([0.3, 0.7, 0.28], [0.4, 1.0, 0.36])
    tall = inside * [1, 1, 3]
    things = [(np.array([0.06, 0.06, 0.16]), inside * [*rng.uniform(-0.4, 0.4, 2), -0.25]) for _ in range(2)]
    return inside, [*walls(inside, "zZ"), *walls(tall, "XyYzZ"), *things]


def bin_(rng: np.random.Generator) -> tuple[Array, list[tuple[Array, Array]]]:
    """On a table."""
    inside = rng.uniform([0.35, 0.4, 0.25], [0.5, 0.6, 0.35])
    table = np.array([inside[0] + 0.1, 1.5, THICKNESS]), np.array([0, 0, -inside[2] / 2 - 1.5 * THICKNESS])
    return inside, [*walls(inside, "xXyYz"), table]


def cage(rng: np.random.Generator) -> tuple[Array, list[tuple[Array, Array]]]:
    """Closed but for its front, which has two bars across it."""
    inside = rng.uniform([0.45, 0.55, 0.6], [0.6, 0.7, 0.7])
    heights = rng.uniform(-0.05, 0.05) + np.array([-0.16, 0.16])
    bars = [(np.array([0.03, inside[1], 0.03]), np.array([-inside[0] / 2, 0, z])) for z in heights]
    return inside, [*walls(inside, "XyYzZ"), *bars]


# Each with the range of the height of its middle, and the direction in which it is open.
KINDS = {
    "shelf": (shelf, (0.2, 0.6), (-1, 0, 0)),
    "bin": (bin_, (-0.1, 0.15), (0, 0, 1)),
    "cage": (cage, (0.25, 0.5), (-1, 0, 0)),
}


def furnished(scene: Scene, boards: list[Board], planks: int = 1) -> Scene:
    """A copy of the scene with the boards in it, each sawn into so many planks."""
    scene = copy(scene)
    for (number, (size, T)), plank in product(enumerate(boards), range(planks)):
        along = np.eye(3)[size.argmax()]
        shift = along * size * ((plank + 0.5) / planks - 0.5)
        shape = Shape.box(np.where(along, size / planks, size), T @ exp([0, 0, 0, *shift]))
        scene.add(f"board {number}.{plank}", shape)
    return scene


def problem(arm: Chain, empty: Scene, kind: str, reach: float, rng: np.random.Generator) -> Problem:
    """From anywhere to a place well inside the furniture. `reach` is about the arm's, in metres.

    So that a way exists, the arm can draw its tip straight out, and then does not block itself.
    """
    make, heights, outwards = KINDS[kind]
    lower, upper = np.maximum(arm.lower, -np.pi), np.minimum(arm.upper, np.pi)
    while True:
        inside, parts = make(rng)
        middle = [rng.uniform(0.35, 0.5) + inside[0] / 2, rng.uniform(-0.1, 0.1), rng.uniform(*heights)]
        T = exp([0, 0, rng.uniform(-1.5, 1.5), 0, 0, 0]) @ exp([0, 0, 0, *reach * np.array(middle)])
        boards = [Board(reach * size, T @ exp([0, 0, 0, *reach * centre])) for size, centre in parts]
        check = furnished(empty, boards).checker()
        roomy = check.with_clearance(ROOM * reach)
        for start, q in rng.uniform(lower, upper, (100, 2, arm.dof)):
            point, rows = inside * rng.uniform(-0.3, 0.3, 3), []
            depth = 0.05 + inside @ np.abs(outwards) / 2 - point @ outwards
            for place in np.linspace(point, point + depth * np.array(outwards), 10):
                found = arm.ik((T @ [*reach * place, 1])[:3], q, "position", explain=False)
                if not found or roomy.suspects(q := found.q) or (np.clip(q, lower, upper) != q).any():
                    break
                rows.append(q)
            else:
                has_way = check.along(rows) and empty.checker().along([start, rows[-1]])
                if has_way and not roomy.suspects(start) and not check.along([start, rows[0]]):
                    return Problem(boards, start, rows[0])
