"""Stopping before a singularity: a singular value may fall only in proportion to its height above a floor."""

from libc.math cimport INFINITY

from ..algebra.svd cimport Svd, Wide, inner
from ..algebra.vectors cimport MAX_JOINTS
from .task cimport largest, task_matrix
from .terms cimport Bounds, weak_sigma

cdef double FAR_ENOUGH = 0.5  # radians: a σ that falls too gently to vanish within them is no reason to stop


cdef double share_before_singularity(const Problem* problem, const Answer* answer, const Leg* leg) noexcept nogil:
    cdef Wide change
    differentiate(problem, leg.direction, &change)
    cdef double share = singular_share(problem.bounds, &answer.svd, &change, leg, not leg.held)
    if leg.held:  # the joints that are left have singularities of their own
        share = min(share, singular_share(problem.bounds, &leg.reduced, &change, leg, True))
    return share


cdef void differentiate(const Problem* problem, const double* velocity, Wide* change) noexcept nogil:
    """dA/dt, by a central difference."""
    cdef double[MAX_JOINTS] ahead, behind
    cdef Wide before
    cdef int i, j, dof = problem.arm.dof
    cdef double instant = 1e-5 / max(largest(velocity, dof), 1e-200)
    for j in range(dof):
        ahead[j], behind[j] = problem.q[j] + instant * velocity[j], problem.q[j] - instant * velocity[j]
    task_matrix(problem.arm, ahead, problem.request.goal, change)
    task_matrix(problem.arm, behind, problem.request.goal, &before)
    cdef double per_second = 0.5 / instant
    for i in range(change.rows):
        for j in range(dof):
            change.at[i][j] = (change.at[i][j] - before.at[i][j]) * per_second


cdef double singular_share(
    const Bounds* bounds, const Svd* svd, const Wide* change, const Leg* leg, bint is_solved_with
) noexcept nogil:
    """A singular value changes by σ̇ = uᵀ Ȧ v."""
    cdef double fall, floor, share = INFINITY, fastest = largest(leg.direction, change.columns)
    cdef int i, k
    for i in range(change.rows):
        fall = 0
        for k in range(change.rows):
            fall -= svd.u[i][k] * inner(change.at[k], svd.v[i], change.columns)
        if fall <= 1e-8 * fastest:
            continue
        if svd.sigma[i] >= weak_sigma(bounds):
            floor = min(bounds.least_sigma, FAR_ENOUGH * fall / fastest)
        elif is_solved_with and leg.needs[i]:
            floor = 0  # the way out of a singularity may first lead deeper, but never across
        else:
            continue
        share = min(share, (svd.sigma[i] - floor) / (bounds.singular_horizon * fall))
    return share
