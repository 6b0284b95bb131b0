"""What a move must keep to, and how one fails."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from poe_kinematics.ik.result import Rejection, explain_rejection
from poe_kinematics.kernels.collision.collision_filter import CollisionFilter
from poe_kinematics.motion.moves.tuning import TUNING
from poe_kinematics.motion.trajectory.rules import Rules
from poe_kinematics.types import Array


class Blocked(Exception):
    def __init__(self, part: Literal["start", "goal", "way"], verdict: object) -> None:
        self.part = part
        self.rejection: Rejection = explain_rejection(verdict, "accept refuses it")
        super().__init__(f"the {part} is blocked: {self.rejection.reason}")


@dataclass(frozen=True, eq=False)
class MoveRules(Rules):
    stray: float = field(default=TUNING.stray, kw_only=True)

    @cached_property
    def weights(self) -> Array:
        return np.array(self.joint_space.weights)

    @property
    def allowance(self) -> float:
        """For the proof, which sees chords between its readings. They sag by a twelfth of the stray."""
        return self.stray / 10

    def obstacles(self, clearance: float | Array) -> CollisionFilter | None:
        """The checker's compiled part, with so much more than its margins."""
        return None if self.checker is None else self.checker.with_clearance(clearance)

    def distances(self, rows: Array, others: Array) -> Array:
        return np.sqrt((rows - others) ** 2 @ self.weights)

    def coarseness(self, q: Array, on_curve: Array) -> float:
        levers = np.where(self.slides, 1.0, self.joint_space.size)
        return math.sqrt((np.abs(q - on_curve) @ levers).max() / self.stray)
