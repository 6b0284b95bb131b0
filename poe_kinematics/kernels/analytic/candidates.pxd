from ..problem cimport Plan, Problem
from .loop cimport Candidates

# Overwrite `found` with the plan's candidates: unpolished, unlimited, and in metres and radians.
# Fixed and swept joints take their values from `rest`, and so does a joint that turns out free.
# `cut` indexes plan.cuts, if there are any. `slack` is that of Attempt.
cdef void find_candidates(
    const Problem* problem, const Plan* plan, const double* rest, int cut, double slack, Candidates* found
) noexcept nogil


cdef inline double usual_slack(const Plan* plan) noexcept nogil:
    """Enough to keep a branch that rounding, or the arm's departure from its family, has just hidden."""
    return 1e-6 + 10 * plan.deviation


cdef inline void values_of(const Candidates* found, int row, double* q) noexcept nogil:
    """Write that candidate's joint values to q."""
    cdef int j
    for j in range(found.width):
        q[j] = found.rows[row][j].value
