"""Straight lines through poses, in small steps, and the jumps that the joints may make on them."""

import itertools
import math

import numpy as np

from poe_kinematics import lie
from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError
from poe_kinematics.types import Array

TURN_PER_STEP = 3.5  # radians for each metre of max_step, as in MoveIt
MOST_POINTS = 100_000


def straight_lines(corners: list[Array], max_step: float) -> tuple[Array, list[float]]:
    """The poses after the first corner, and each one's fraction. As in MoveIt, all lines count alike."""
    starts, ends = np.array(corners[:-1]), np.array(corners[1:])
    shifts = ends[:, :3, 3] - starts[:, :3, 3]
    turns = np.array([lie.log(a[:3, :3].T @ b[:3, :3]) for a, b in itertools.pairwise(corners)])
    lengths = np.maximum(np.linalg.norm(shifts, axis=1), np.linalg.norm(turns, axis=1) / TURN_PER_STEP)
    if lengths.sum() >= max_step * (MOST_POINTS - len(lengths)):
        raise InputError(f"the path has more than {MOST_POINTS} points; raise max_step")

    poses: list[Array] = []
    progress: list[float] = []
    for index, (start, shift, turn, length) in enumerate(zip(starts, shifts, turns, lengths, strict=True)):
        count = math.floor(length / max_step) + 1
        for share in np.arange(1, count + 1) / count:
            poses.append(start @ lie.exp([*share * turn, 0, 0, 0]))
            poses[-1][:3, 3] += share * shift
            progress.append((index + share) / len(starts))
    return np.array(poses), progress


def first_jump(arm: Chain, q: Array, relative: float, revolute: float, prismatic: float) -> int | None:
    """The first row too far from the one before. `relative` counts in mean steps; zero turns a test off."""
    steps = np.abs(np.diff(q, axis=0))
    too_far = np.zeros(len(steps), bool)
    if relative > 0 and len(steps):
        too_far |= steps.sum(axis=1) > relative * steps.sum(axis=1).mean()
    turns = arm.jacobian(q[0])[:3].any(axis=0)
    for threshold, joints in (revolute, turns), (prismatic, ~turns):
        if threshold > 0:
            too_far |= (steps[:, joints] > threshold).any(axis=1)
    return int(too_far.argmax()) + 1 if too_far.any() else None
