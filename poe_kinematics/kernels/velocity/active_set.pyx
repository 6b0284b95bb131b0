"""The least joint velocities that give a twist, with an active set of joints held still."""

from libc.math cimport copysign, fabs, sqrt

from ..algebra.svd cimport decompose, inner
from .terms cimport weak_sigma

# The parts of a twist that may go missing, since no real arm stands exactly where the twist was meant for.
cdef double SLACK_AT_SINGULARITY = 1e-3
cdef double SLACK_AT_LIMIT = 1e-4


cdef bint choose_active_set(const Problem* problem, const Answer* answer, ActiveSet* active) noexcept nogil:
    """Changing the first wrong joint, and no other, cannot go round in circles (Murty's rule)."""
    cdef double[MAX_JOINTS] tendency
    cdef bint oversteps
    cdef int j, dof = problem.arm.dof
    active.held = 0
    for _ in range(8 * dof):
        solve_active_set(problem, answer, active, tendency)
        for j in range(dof):
            if tendency[j] == 0:
                continue
            oversteps = (
                answer.velocity[j] >= problem.highest[j] if tendency[j] > 0
                else answer.velocity[j] <= problem.lowest[j]
            )
            if oversteps != <bint> (active.held >> j & 1):
                active.held ^= <Mask> 1 << j
                break
        else:
            return active.miss <= SLACK_AT_LIMIT * problem.size
    return False


cdef void solve_active_set(
    const Problem* problem, const Answer* answer, ActiveSet* active, double* tendency
) noexcept nogil:
    cdef const Svd* svd = &answer.svd
    cdef const double* preferred = problem.preferred
    cdef double[6] rest, pull, lack
    cdef double part, sigma, slack, damping = problem.request.damping
    cdef int i, j, k, rows = answer.A.rows, dof = answer.A.columns
    if active.held:
        decompose(&answer.A, active.held, &active.reduced)
        svd = &active.reduced
    for j in range(dof):
        active.direction[j] = preferred[j] if preferred and not active.held >> j & 1 else 0
    for k in range(rows):
        rest[k], pull[k], lack[k] = problem.b[k] - inner(answer.A.at[k], active.direction, dof), 0, 0

    for i in range(rows):
        part, sigma = inner(svd.u[i], rest, rows), svd.sigma[i]
        if sigma == 0 and not damping:
            for k in range(rows):
                lack[k] += part * svd.u[i][k]
            continue
        if sigma < weak_sigma(problem.bounds) and not damping:  # 1/σ would make a large motion of mere noise
            slack = SLACK_AT_SINGULARITY * problem.size * (1 - sigma / weak_sigma(problem.bounds))
            part = copysign(max(fabs(part) - slack, 0), part)
        active.needs[i] = part != 0
        part /= sigma * sigma + damping
        for k in range(rows):
            pull[k] += part * svd.u[i][k]
        for j in range(dof):
            active.direction[j] += part * sigma * svd.v[i][j]

    active.miss = sqrt(inner(lack, lack, rows))
    cdef bint is_lacking = active.miss > 1e-9 * problem.size
    for j in range(dof):
        tendency[j] = active.direction[j]
        if active.held >> j & 1:
            tendency[j] = preferred[j] if preferred and not is_lacking else 0
            for k in range(rows):
                tendency[j] += answer.A.at[k][j] * (lack[k] if is_lacking else pull[k])
        if fabs(tendency[j]) <= 1e-13 * problem.size:  # rounding must not stop an arm that is on a limit
            tendency[j] = active.direction[j] = 0
