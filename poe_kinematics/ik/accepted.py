"""ik_all's rows under a filter."""

from typing import Any

import numpy as np

from poe_kinematics.kernels.filter import check_accept, compiled_part_of
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Accept, Array, Joints, Poses


def accepted_rows(solver: Solver, rows: Array, target: Poses, seed: Joints | None, accept: Accept) -> Array:
    """The first is ik's answer, even where that lies between the rows of a sample."""
    check_accept(accept)
    verdicts = {row.tobytes(): accept(row.copy()) for row in rows}
    kept = [index for index, row in enumerate(rows) if verdicts[row.tobytes()]]
    if len(rows) == 0 or kept[:1] == [0]:
        return rows[kept]

    def remembering(q: Array) -> Any:
        return verdicts[key] if (key := q.tobytes()) in verdicts else accept(q)

    failure, nearest, *_ = solver.nearest(
        target, seed, accept if compiled_part_of(accept, rows.shape[1]) else remembering
    )
    if failure or (kept and np.abs(rows[kept] - nearest).max(axis=1).min() < 1e-6):
        return rows[kept]
    return np.vstack([nearest, rows[kept]])
