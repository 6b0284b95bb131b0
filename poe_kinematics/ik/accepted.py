"""ik_all's rows under a filter, or with a rest posture."""

from functools import partial

import numpy as np

from poe_kinematics.kernels.filter import check_accept, compiled_part_of
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Accept, Array, Joints, Poses


def accepted_rows(
    solver: Solver, rows: Array, target: Poses, seed: Joints | None, accept: Accept | None
) -> Array:
    """The first is ik's answer, even where that lies between the rows of a sample."""
    kept = rows
    if accept is not None:
        check_accept(accept)
        verdicts = {row.tobytes(): accept(row.copy()) for row in rows}
        kept = rows[[index for index, row in enumerate(rows) if verdicts[row.tobytes()]]]
        if not compiled_part_of(accept, rows.shape[1]):
            accept = partial(_remembered, verdicts, accept)
    if not solver.has_preferences and np.array_equal(kept[:1], rows[:1]):
        return kept

    failure, nearest, *_ = solver.nearest(target, seed, accept)
    if failure:
        return kept
    is_twin = np.abs(kept - nearest).max(axis=1) < 1e-6
    return np.vstack([kept[is_twin] if is_twin.any() else nearest, kept[~is_twin]])


def _remembered(verdicts: dict[bytes, object], accept: Accept, q: Array) -> object:
    return verdicts[key] if (key := q.tobytes()) in verdicts else accept(q)
