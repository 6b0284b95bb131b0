"""ik_all's rows under a filter."""

import numpy as np

from poe_kinematics.kernels.filter import check_accept
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Accept, Array, Joints, Poses


def accepted_rows(solver: Solver, rows: Array, target: Poses, seed: Joints | None, accept: Accept) -> Array:
    """The first is ik's answer, even where that lies between the rows of a sample."""
    check_accept(accept)
    kept = [index for index, row in enumerate(rows) if accept(row.copy())]
    if len(rows) == 0 or kept[:1] == [0]:
        return rows[kept]
    failure, nearest, *_ = solver.nearest(target, seed, accept)
    if failure or (kept and np.abs(rows[kept] - nearest).max(axis=1).min() < 1e-6):
        return rows[kept]
    return np.vstack([nearest, rows[kept]])
