"""An arm set against one kind of goal: has it too few joints for it, or too many?"""

import math
from dataclasses import dataclass

import numpy as np

from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.kernels.arguments import Plan, Setup
from poe_kinematics.types import Array

# The rows of the body twist (ω, v) that each kind of goal cares about.
GOALS = {"pose": [0, 1, 2, 3, 4, 5], "position": [3, 4, 5], "axis": [0, 1, 3, 4, 5]}

NEGLIGIBLE = 1e-8


@dataclass(frozen=True, eq=False)
class Task:
    anatomy: Anatomy
    goal: str
    fixed: frozenset[int]  # locked joints, and those with no effect on the goal
    movable: tuple[int, ...]
    freedom: int  # the dimension of the self-motion
    is_short: bool  # the arm can meet only a subspace of such goals
    self_motions: Array  # (posture, freedom, movable joint): a basis of the Jacobian's null space

    def setup(self, plans: tuple[Plan, ...]) -> Setup:
        """With no joint limits, equal weights and the default options."""
        arm, dof = self.anatomy, self.anatomy.postures.shape[1]
        joints, no_limits = (self.fixed, arm.periodic, arm.sliding), ([-math.inf] * dof, [math.inf] * dof)
        return Setup(
            self.goal, plans, self.freedom, self.is_short, *joints, arm.size, arm.reach, *no_limits, [1] * dof
        )


def task_of(anatomy: Anatomy, goal: str, locked: frozenset[int]) -> Task:
    J = np.array([anatomy.kinematics.jacobian(q, "body") for q in anatomy.postures])
    J[:, 3:] /= anatomy.size
    J[:, :, list(anatomy.sliding)] *= anatomy.size
    J = J[:, GOALS[goal]]

    idle = np.flatnonzero(np.abs(J).max(axis=(0, 1)) < NEGLIGIBLE)
    fixed = locked | set(idle.tolist())
    movable = tuple(joint for joint in range(J.shape[2]) if joint not in fixed)
    if not movable:
        return Task(anatomy, goal, fixed, movable, 0, True, np.empty((len(J), 0, 0)))
    _, singular_values, directions = np.linalg.svd(J[:, :, movable])
    rank = int((singular_values > NEGLIGIBLE).sum(axis=1).max())
    return Task(
        anatomy, goal, fixed, movable, len(movable) - rank, rank < len(GOALS[goal]), directions[:, rank:]
    )
