"""Which errors the rows determine, and how to say which they do not."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from poe_kinematics.calibration.linkage import (
    DIRECTION,
    FRAME,
    OF_JOINTS,
    OFFSET,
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
_NOTABLE = 0.15  # of one lost direction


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
    """Those along which an error of a plausible size stands out from the noise. J is in units of the noise."""
    J = J.T * problem.plausible * min(1, np.sqrt(_MOST_INDEPENDENT / rows))
    R = np.linalg.qr(J if by_scale is None else np.column_stack([J, by_scale]), "r")
    columns = []
    for kinds in _PRECEDENCE:
        if not len(own := np.flatnonzero(problem.of_kind(kinds))):
            continue
        if kinds == OF_JOINTS and by_scale is not None and R[:, -1].any():
            R = R - np.outer(R[:, -1], R[:, -1] @ R) / (R[:, -1] @ R[:, -1])
        U, strengths, Vt = np.linalg.svd(R[:, own], full_matrices=False)
        U, found = U[:, strengths > 1], np.zeros((J.shape[1], (strengths > 1).sum()))
        found[own] = Vt[strengths > 1].T
        columns.append(found)
        R = R - U @ (U.T @ R)
    return Directions(np.hstack(columns), problem)


def determinable(model: Model, anatomy: Anatomy, data: Measurements, errors: list[Error]) -> Directions:
    """What exact poses from all over the workspace would determine of these errors."""
    poses = anatomy.kinematics.fk(q := np.vstack([anatomy.postures, anatomy.postures[:, ::-1] / 2]))
    ideal = problem_at(model, anatomy.size, Measurements(q, poses[:, :3, 3], poses[:, :3, :3]), errors)
    J = ideal.jacobian(ideal.start).reshape(len(errors), -1)
    is_scale_free = POSITION in ideal.kinds and not holds_a_length(model, anatomy.size, data)
    by_scale = np.append(poses[:, :3, 3].T, np.zeros(3 * len(q))) if is_scale_free else None
    return determined_directions(ideal, J / _EXACT, len(q), by_scale)


def in_words(found: Directions, ideal: Directions, still: set[int]) -> tuple[str, ...]:
    """What stays as it was, and why."""
    problem, axes = found.problem, found.problem.model.tip.axes
    place = "the points'" if problem.data.labels else "the instrument's"
    words = []
    if problem.of_joints.any():
        words.append(f"{axes[0].name}: its axis and its offset, which cannot be told from {place} place")
    lost = _lost(found, ideal)
    for index, axis in enumerate(axes):
        if kinds := [kind for kind in OF_JOINTS if (kind, index) in lost]:
            why = ", since it does not move" if index in still else ""
            if index == len(axes) - 1 and kinds == [OFFSET]:
                why = ", which cannot be told from the tool's"
            words.append(f"{axis.name}: its {' and '.join(kinds).replace(' and', ',', len(kinds) - 2)}{why}")
    if (TOOL, len(axes)) in lost:
        shown = found.columns[problem.kinds == TOOL]
        squares, directions = np.linalg.eigh(shown @ shown.T)
        hidden = [w * np.sign(w[np.abs(w).argmax()]) for w in directions.T[squares <= max(0.5, squares[0])]]
        listed = " and ".join(str(tuple((w.round(2) + 0.0).tolist())) for w in hidden)
        words.append(f"the tool's offset along {listed} in the tip's frame")
    if (TOOL_TURN, len(axes)) in lost:
        words.append(
            "the tool's orientation" + (", which was not measured" if problem.width == 3 else ", in part")
        )
    if problem.is_scale_free:
        words.append("the arm's scale, since no distance is known")
    return tuple(words)


def _lost(found: Directions, ideal: Directions) -> set[tuple[str, int]]:
    """Each a kind and a mount."""

    def by_group(directions: Directions) -> Counter[tuple[str, int]]:
        shares: Any = Counter()
        for error, share in zip(directions.problem.errors, directions.shares, strict=False):
            shares[error.kind, error.mount] += share
        return shares

    held, could = by_group(found), by_group(ideal)
    whole = Counter((error.kind, error.mount) for error in ideal.problem.errors)
    # An offset overlaps with the next axis's place, so where both are fitted, no rows give either the whole.
    overlap = OF_JOINTS if DIRECTION in ideal.problem.kinds else ()
    return {
        group
        for group in whole
        if held[group] < (could if group[0] in overlap else whole)[group] - _NOTABLE
        or (group[0] == OFFSET and held[group] < _NOTABLE / 10)
    }
