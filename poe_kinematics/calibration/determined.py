"""Which errors the rows determine."""

from dataclasses import dataclass

import numpy as np

from poe_kinematics.calibration.linkage import (
    FRAME,
    OF_JOINTS,
    POSITION,
    TOOL,
    TOOL_TURN,
    Error,
)
from poe_kinematics.calibration.measurements import Measurements
from poe_kinematics.calibration.problem import Problem, holds_a_length, problem_at
from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array

# Where two explanations are alike, the earlier one takes it all.
_PRECEDENCE = (FRAME,), (TOOL, TOOL_TURN), OF_JOINTS
_MOST_INDEPENDENT = 1000  # rows: a real arm's misses repeat themselves, so more of them show nothing new
_EXACT = 1e-7


@dataclass(frozen=True, eq=False)
class Directions:
    """Orthonormal directions among the unknowns, with each unknown in units of its plausible size."""

    columns: Array
    problem: Problem

    @property
    def basis(self) -> Array:
        """In the unknowns' own units."""
        return self.problem.plausible[:, None] * self.columns

    @property
    def of_joints(self) -> Array:
        """The rows that give, from x, its coordinates along the directions among the joints' errors."""
        return self.columns.T[self.columns[self.problem.of_joints].any(axis=0)] / self.problem.plausible

    @property
    def shares(self) -> Array:
        """How much of each unknown they hold, from 0 to 1."""
        return (self.columns**2).sum(axis=1)

    def nearest(self, x: Array) -> Array:
        """x, with what is not determined put back as it was. The frame has no such value."""
        kept = self.basis @ (self.columns.T @ (x / self.problem.plausible))
        return np.where(self.problem.kinds == FRAME, x, kept)


def determined_directions(problem: Problem, J: Array, rows: int, by_scale: Array | None) -> Directions:
    """Those along which a plausible error stands out from the noise. J is in units of that noise."""
    J = J.T * problem.plausible * min(1, np.sqrt(_MOST_INDEPENDENT / rows))
    R = triangular_factor(J if by_scale is None else np.column_stack([J, by_scale]))
    columns = []
    for kinds in _PRECEDENCE:
        if not len(own := np.flatnonzero(problem.of_kind(kinds))):
            continue
        if kinds == OF_JOINTS and by_scale is not None and R[:, -1].any():
            R = R - np.outer(R[:, -1], R[:, -1] @ R) / (R[:, -1] @ R[:, -1])
        U, strengths, Vt = np.linalg.svd(R[:, own], full_matrices=False)
        shown = strengths > (min(1, strengths[0] / 2) if FRAME in kinds else 1)  # some of it always is
        U, found = U[:, shown], np.zeros((J.shape[1], shown.sum()))
        found[own] = Vt[shown].T
        columns.append(found)
        R = R - U @ (U.T @ R)
    return Directions(np.hstack(columns), problem)


def triangular_factor(A: Array) -> Array:
    """The R of A = Q R. Its columns have the same lengths and angles as those of A, in fewer rows."""
    return np.asarray(np.linalg.qr(A, "r"))


def determinable(model: Model, anatomy: Anatomy, data: Measurements, errors: list[Error]) -> Directions:
    """What exact poses from all over the workspace would determine of these errors."""
    poses = anatomy.kinematics.fk(q := np.vstack([anatomy.postures, anatomy.postures[:, ::-1] / 2]))
    ideal = problem_at(model, anatomy.size, Measurements(q, poses[:, :3, 3], poses[:, :3, :3]), errors)
    J = ideal.jacobian(ideal.start).reshape(len(errors), -1)
    is_scale_free = POSITION in ideal.kinds and not holds_a_length(model, anatomy.size, data)
    by_scale = np.append(poses[:, :3, 3].T, np.zeros(3 * len(q))) if is_scale_free else None
    return determined_directions(ideal, J / _EXACT, len(q), by_scale)
