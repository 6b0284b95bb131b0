"""A leg: the least joint velocities that give a twist, with some joints held still."""

from libc.math cimport copysign, fabs, sqrt

from ..algebra.svd cimport decompose, inner
from .terms cimport weak_sigma

# The parts of a twist that may go missing, since no real arm stands exactly where the twist was meant for.
cdef double SLACK_AT_SINGULARITY = 1e-3
cdef double SLACK_AT_LIMIT = 1e-4


cdef bint choose_leg(const Problem* problem, const Answer* answer, Leg* leg) noexcept nogil:
    """Changing the first wrong joint, and no other, cannot go round in circles (Murty's rule)."""
    cdef double[MAX_JOINTS] wish
    cdef bint oversteps
    cdef int j, dof = problem.arm.dof
    leg.held = 0
    for _ in range(8 * dof):
        solve_leg(problem, answer, leg, wish)
        for j in range(dof):
            if wish[j] == 0:
                continue
            oversteps = (
                answer.velocity[j] >= problem.highest[j] if wish[j] > 0
                else answer.velocity[j] <= problem.lowest[j]
            )
            if oversteps != <bint> (leg.held >> j & 1):
                leg.held ^= <Mask> 1 << j
                break
        else:
            return leg.miss <= SLACK_AT_LIMIT * problem.size
    return False


cdef void solve_leg(const Problem* problem, const Answer* answer, Leg* leg, double* wish) noexcept nogil:
    cdef const Svd* svd = &answer.svd
    cdef const double* preferred = problem.preferred
    cdef double[6] rest, pull, lack
    cdef double part, sigma, slack, damping = problem.request.damping
    cdef int i, j, k, rows = answer.A.rows, dof = answer.A.columns
    if leg.held:
        decompose(&answer.A, leg.held, &leg.reduced)
        svd = &leg.reduced
    for j in range(dof):
        leg.direction[j] = preferred[j] if preferred and not leg.held >> j & 1 else 0
    for k in range(rows):
        rest[k], pull[k], lack[k] = problem.b[k] - inner(answer.A.at[k], leg.direction, dof), 0, 0

    for i in range(rows):
        part, sigma = inner(svd.u[i], rest, rows), svd.sigma[i]
        if sigma == 0 and not damping:
            for k in range(rows):
                lack[k] += part * svd.u[i][k]
            continue
        if sigma < weak_sigma(problem.bounds) and not damping:  # 1/σ would make a large motion of mere noise
            slack = SLACK_AT_SINGULARITY * problem.size * (1 - sigma / weak_sigma(problem.bounds))
            part = copysign(max(fabs(part) - slack, 0), part)
        leg.needs[i] = part != 0
        part /= sigma * sigma + damping
        for k in range(rows):
            pull[k] += part * svd.u[i][k]
        for j in range(dof):
            leg.direction[j] += part * sigma * svd.v[i][j]

    leg.miss = sqrt(inner(lack, lack, rows))
    cdef bint is_lacking = leg.miss > 1e-9 * problem.size
    for j in range(dof):
        wish[j] = leg.direction[j]
        if leg.held >> j & 1:
            wish[j] = preferred[j] if preferred and not is_lacking else 0
            for k in range(rows):
                wish[j] += answer.A.at[k][j] * (lack[k] if is_lacking else pull[k])
        if fabs(wish[j]) <= 1e-13 * problem.size:  # rounding must not stop an arm with a joint on its limit
            wish[j] = leg.direction[j] = 0
