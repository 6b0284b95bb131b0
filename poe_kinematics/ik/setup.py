"""All that a compiled Solver is built from."""

import math
from dataclasses import dataclass

from poe_kinematics.ik.plan import Plan
from poe_kinematics.ik.task import Task


@dataclass(frozen=True, eq=False)
class Setup:
    task: Task
    plans: tuple[Plan, ...]
    lower: list[float]
    upper: list[float]
    weights: list[float]
    method: str = "auto"
    position_tolerance: float = 1e-5
    orientation_tolerance: float = 1e-4
    timeout: float | None = None

    @classmethod
    def unlimited(cls, task: Task, plans: tuple[Plan, ...]) -> "Setup":
        dof = task.anatomy.postures.shape[1]
        return cls(task, plans, [-math.inf] * dof, [math.inf] * dof, [1.0] * dof)
