"""Stopping before a singularity: a singular value may fall only in proportion to its height above a floor."""

from libc.math cimport INFINITY, fabs

from ..algebra.svd cimport Svd, Wide, inner
from ..algebra.vectors cimport MAX_JOINTS
from .task cimport largest, task_matrix
from .terms cimport Bounds, weak_sigma

cdef double FAR_ENOUGH = 0.5  # radians: a σ that falls too gently to vanish within them is no reason to stop
cdef double WELL_BEYOND = 0.01  # metres past the edge of reach


cdef double share_before_singularity(
    const Problem* problem, const Answer* answer, const ActiveSet* active
) noexcept nogil:
    cdef Wide change
    cdef double speed
    differentiate(problem, active.direction, &change)
    cdef double share = singular_share(problem.bounds, &answer.svd, &change, active, not active.held)
    if active.held:  # the joints that are left have singularities of their own
        share = min(share, singular_share(problem.bounds, &active.reduced, &change, active, True))
        speed = fade_out(problem.bounds, &active.reduced, change.rows, active)
        share = min(share, speed / max(largest(active.direction, change.columns), 1e-100))
    return share


cdef void hold_off_edge(
    const Problem* problem, const Answer* answer, const ActiveSet* active, double* preferred
) noexcept nogil:
    """At the edge of reach two branches meet, and damped least squares would slip from one to the other.

    There σ changes along its own weak direction v, so a little of v holds it up, and hardly moves the tip.
    A wrist's σ does not, and the arm may pass.
    """
    cdef const Bounds* bounds = problem.bounds
    cdef const Svd* svd = &answer.svd
    cdef double[6] falls, slopes
    cdef double sigma, firmness, excess, damping = problem.request.damping
    cdef Wide change
    cdef int i, j, dof = problem.arm.dof
    # A pose that lies right on the edge is still reached.
    cdef double floor = bounds.least_sigma * min(problem.size * bounds.horizon / WELL_BEYOND, 1)
    differentiate(problem, active.direction, &change)
    find_falls(svd, &change, falls)
    for j in range(dof):
        preferred[j] = 0
    for i in range(answer.A.rows):
        sigma = svd.sigma[i]
        excess = falls[i] - (sigma - floor) / bounds.singular_horizon
        if excess <= 0:
            continue
        differentiate(problem, svd.v[i], &change)
        find_falls(svd, &change, slopes)
        firmness = min(FAR_ENOUGH * fabs(slopes[i]) / max(sigma, bounds.least_sigma) - 1, 1)
        if firmness > 0:
            for j in range(dof):  # damping / (σ² + damping) of a preferred motion gets through
                preferred[j] -= firmness * excess / slopes[i] * (1 + sigma * sigma / damping) * svd.v[i][j]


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


cdef void find_falls(const Svd* svd, const Wide* change, double* falls) noexcept nogil:
    """A singular value changes by σ̇ = uᵀ Ȧ v."""
    cdef int i, k
    for i in range(change.rows):
        falls[i] = 0
        for k in range(change.rows):
            falls[i] -= svd.u[i][k] * inner(change.at[k], svd.v[i], change.columns)


cdef double singular_share(
    const Bounds* bounds, const Svd* svd, const Wide* change, const ActiveSet* active, bint is_solved_with
) noexcept nogil:
    cdef double[6] falls
    cdef double sigma, height, growth = 0, share = INFINITY, weak = weak_sigma(bounds)
    cdef double fastest = largest(active.direction, change.columns)
    cdef int i
    find_falls(svd, change, falls)
    for i in range(change.rows):  # of the logarithm of their product
        growth -= falls[i] / (svd.sigma[i] + weak)
    for i in range(change.rows):
        sigma = svd.sigma[i]
        if falls[i] <= 1e-8 * fastest or sigma < weak and not (is_solved_with and active.needs[i]):
            continue
        # An arm that starts at a singularity may have to go deeper to get out, but not across.
        height = sigma - min(bounds.least_sigma, FAR_ENOUGH * falls[i] / fastest) if sigma >= weak else sigma
        if growth > 0:  # where several meet, one may dip while the others rise by more
            height = max(height, (sigma + weak) * min(growth * (sigma + weak) / falls[i], 1))
        share = min(share, height / (bounds.singular_horizon * falls[i]))
    return share


cdef double fade_out(const Bounds* bounds, const Svd* svd, int rows, const ActiveSet* active) noexcept nogil:
    """The joint speed for an active set that takes over near a singularity of its own.

    Even one that leads away must be slow: the one before it leads back, and the two would take turns.
    """
    cdef double way = INFINITY, weak = weak_sigma(bounds), least = bounds.least_sigma
    cdef int i
    for i in range(rows):
        if 0 < svd.sigma[i] < least and active.needs[i]:
            way = min(way, least * (svd.sigma[i] - weak) / (least - svd.sigma[i]))
    return way / bounds.singular_horizon
