"""A quadratic program over a path's rows: a banded Hessian, and cutting planes that each bound one row.

A cut is a stiff spring that only pushes. An active set finds which ones do.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solveh_banded

from poe_kinematics.types import Array

HARD = 1e4  # the stiffness of a cut
AT_A_CUT = 1e-3  # a row this near probably still presses on it
MOST_PIVOTS = 8


class Cuts(NamedTuple):
    """normal · q ≥ bound, each for one row."""

    rows: NDArray[np.intp]
    normals: Array
    bounds: Array

    def joined(self, others: "Cuts") -> "Cuts":
        return Cuts._make(map(np.concatenate, zip(self, others, strict=True)))

    def along_normals(self, q: Array) -> Array:
        return np.einsum("ij,ij->i", self.normals, q[self.rows])

    def shortfalls(self, q: Array) -> Array:
        return self.bounds - self.along_normals(q)


def add_blocks(bands: Array, blocks: Array) -> None:
    """One (n, n) block for each row, to a lower band matrix that is indexed [band, row, joint]."""
    dof = blocks.shape[1]
    for band in range(dof):
        bands[band, :, : dof - band] += blocks.diagonal(-band, 1, 2)


def step_within(cuts: Cuts, shortfalls: Array, bands: Array, pulls: Array) -> Array:
    """The x that minimises ½ xᵀ H x - pulls · x, and makes up the shortfalls. Its first row is zero."""
    (count, dof), is_active = pulls.shape, shortfalls > -AT_A_CUT
    for _ in range(MOST_PIVOTS):
        rows, normals = cuts.rows[is_active], cuts.normals[is_active]
        springs, pushed, held = np.zeros((count, dof, dof)), pulls.copy(), bands.copy()
        np.add.at(springs, rows, HARD * normals[:, :, None] * normals[:, None])
        np.add.at(pushed, rows, HARD * normals * shortfalls[is_active, None])
        add_blocks(held, springs)
        solved = solveh_banded(held[:, 1:].reshape(len(held), -1), pushed[1:].ravel(), lower=True)
        step = np.vstack([np.zeros(dof), solved.reshape(-1, dof)])
        was_active, is_active = is_active, shortfalls > cuts.along_normals(step)
        if np.array_equal(was_active, is_active):
            break
    return step
