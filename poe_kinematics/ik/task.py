"""An arm set against one kind of goal: has it too few joints for it, or too many?"""

import math
from dataclasses import dataclass

import numpy as np

from poe_kinematics import lie
from poe_kinematics.ik.anatomy import Anatomy, scaled_jacobians
from poe_kinematics.ik.axis_groups import has_right_angles, is_srs
from poe_kinematics.ik.goals import Conditions
from poe_kinematics.kernels.arguments import Plan, Setup
from poe_kinematics.types import Array

NEGLIGIBLE = 1e-8
ANY_TURN = (0.6, -0.9, 0.4)


@dataclass(frozen=True, eq=False)
class Task:
    anatomy: Anatomy
    conditions: Conditions
    fixed: frozenset[int]  # locked joints, and those with no effect on the goal
    movable: tuple[int, ...]
    freedom: int  # the dimension of the self-motion
    is_short: bool  # the arm can meet only a subspace of such goals
    self_motions: Array  # (posture, freedom, movable joint): a basis of the Jacobian's null space

    @property
    def goal(self) -> str:
        return self.conditions.kind

    def setup(self, plans: tuple[Plan, ...]) -> Setup:
        """With no joint limits, equal weights and the default options."""
        arm, dof = self.anatomy, self.anatomy.postures.shape[1]
        joints, no_limits = (self.fixed, arm.periodic, arm.sliding), ([-math.inf] * dof, [math.inf] * dof)
        counts = self.freedom, self.is_short
        setup = Setup(*self.conditions, plans, *counts, *joints, arm.size, arm.reach, *no_limits, [1] * dof)
        return setup._replace(
            is_srs=self.goal == "pose" and is_srs(arm.lines, arm.size),
            has_right_angles=has_right_angles(arm.lines),
        )


def task_of(anatomy: Anatomy, conditions: Conditions, locked: frozenset[int]) -> Task:
    J, rows = scaled_jacobians(anatomy), conditions.rows
    if conditions.ignored and rows[:3] != [0, 1, 2]:  # the target's axes need not be the tip's
        R = lie.exp(ANY_TURN)[:3, :3]
        J[:, 3:] = R @ J[:, 3:]
        J[:, :3] = R @ J[:, :3] if conditions.kind == "pose" else J[:, :3]
    J = J[:, rows]

    idle = np.flatnonzero(np.abs(J).max(axis=(0, 1), initial=0) < NEGLIGIBLE)
    fixed = locked | set(idle.tolist())
    movable = tuple(joint for joint in range(J.shape[2]) if joint not in fixed)
    if not movable:
        return Task(anatomy, conditions, fixed, movable, 0, True, np.empty((len(J), 0, 0)))
    _, singular_values, directions = np.linalg.svd(J[:, :, movable])
    rank = int((singular_values > NEGLIGIBLE).sum(axis=1).max())
    return Task(
        anatomy, conditions, fixed, movable, len(movable) - rank, rank < len(rows), directions[:, rank:]
    )
