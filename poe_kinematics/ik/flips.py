"""An arm's mirror symmetries, such as the wrist flip. Each halves the self-motion that has to be traced."""

import math

import numpy as np

from poe_kinematics.ik.task import Task
from poe_kinematics.kernels.arguments import Flip
from poe_kinematics.model.poses import cross

ROUGHEST = 0.03  # in radians and arm lengths


def flips_of(task: Task) -> tuple[Flip, ...]:
    """Each joint between two others is tried on known postures. No two neighbours are both pivots."""
    if task.freedom != 1 or not task.anatomy.is_plain:
        return ()
    turning = task.anatomy.periodic - task.fixed
    flips: list[Flip] = []
    for pivot in task.movable:
        if (
            {pivot - 1, pivot + 1} <= turning
            and pivot in turning
            and all(f.pivot != pivot - 1 for f in flips)
        ):
            flip = _tried(task, pivot)
            flips += [flip] * (flip.deviation < ROUGHEST)
    return tuple(flips)


def _tried(task: Task, pivot: int) -> Flip:
    anatomy = task.anatomy
    before, axis, after = (line.direction for line in anatomy.lines[pivot - 1 : pivot + 2])
    aligned = math.atan2(float(axis @ cross(after, before)), float(after @ before))
    flipped = anatomy.postures.copy()
    flipped[:, pivot] = 2 * aligned - flipped[:, pivot]
    flipped[:, [pivot - 1, pivot + 1]] += math.pi
    gaps = np.abs(anatomy.kinematics.fk(flipped) - anatomy.kinematics.fk(anatomy.postures))
    return Flip(pivot, aligned, float(max(gaps[:, :3, :3].max(), gaps[:, :3, 3].max() / anatomy.size)))
