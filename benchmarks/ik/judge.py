"""Whether an answer is right. Poses and limits come from Pinocchio, and nothing from our solvers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from benchmarks.robots import Robot
from poe_kinematics.types import Array

ROUNDING = 1e-9  # metres and radians


class Verdict(Enum):
    RIGHT = "right"
    WORSE = "worse"  # a true solution, but the known one is better
    UNSOLVED = "unsolved"  # although a solution is known
    WRONG = "wrong"  # given as a solution, and is none


@dataclass(frozen=True)
class Problem:
    """What `ik` is asked, and a solution if one is known. The default tolerances are those of `ik`."""

    target: Array
    seed: Array
    known: Array | None
    goal: str = "pose"
    accept: Callable[[Array], bool] | None = None
    position_tolerance: float = 1e-5
    orientation_tolerance: float = 1e-4
    slack: float = 1e-4  # by which an answer may be worse than the known solution


def solves(robot: Robot, problem: Problem, q: Array) -> bool:
    distance, angle = robot.errors(q, problem.target)
    return (
        robot.is_legal(q)
        and distance <= problem.position_tolerance + ROUNDING
        and (problem.goal != "pose" or angle <= problem.orientation_tolerance + ROUNDING)
        and (problem.accept is None or problem.accept(q))
    )


def cost(robot: Robot, problem: Problem, q: Array) -> float:
    """What the best solution has least of."""
    if problem.goal == "position_first":
        return robot.errors(q, problem.target)[1]
    return math.dist(q, problem.seed)


def judge(robot: Robot, problem: Problem, q: Array | None) -> Verdict:
    """Of one answer. None stands for a failure."""
    if q is not None and not solves(robot, problem, q):
        return Verdict.WRONG
    if problem.known is None:
        return Verdict.RIGHT
    if q is None:
        return Verdict.UNSOLVED
    excess = cost(robot, problem, q) - cost(robot, problem, problem.known)
    return Verdict.WORSE if excess > problem.slack else Verdict.RIGHT


def judge_all(robot: Robot, known: Array, rows: Array) -> Verdict:
    """Of all solutions for the pose of `known`. Each must be exact, and be listed once."""
    target = robot.fk(known)
    if not all(robot.reaches(row, target) and matches(rows, row, 1e-7) == 1 for row in rows):
        return Verdict.WRONG
    return Verdict.RIGHT if matches(rows, known) else Verdict.UNSOLVED


def matches(rows: Array, q: Array, tolerance: float = 1e-4) -> int:
    """How many of the rows are q, whole turns aside."""
    gaps = (np.reshape(rows, (-1, len(q))) - q + np.pi) % (2 * np.pi) - np.pi
    return int((np.abs(gaps).max(axis=1) < tolerance).sum())


def are_complete(robot: Robot, answers: list[Array]) -> bool:
    """Of all solutions for each of the robot's targets."""
    return all(
        judge_all(robot, q, rows) is Verdict.RIGHT for q, rows in zip(robot.known, answers, strict=True)
    )


def share_found(robot: Robot, answers: list[Array]) -> float:
    """How often a peer lists the joints that made the pose. It need not keep to the limits."""
    return float(np.mean([matches(rows, q) > 0 for rows, q in zip(answers, robot.known, strict=False)]))
