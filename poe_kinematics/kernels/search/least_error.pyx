"""The least error, for a goal that may be unattainable: Levenberg–Marquardt, within the limits.

The closest pose is as a rule singular, an arm at full stretch. There the Jacobian says nothing
about the elbow, so the steps use the second derivatives as well.
"""

from ..algebra.least_squares cimport Row, twist_dot
from ..algebra.vectors cimport MAX_JOINTS, Mask, cross, dot
from ..limits cimport blocked, clamp, endless, unwind
from ..problem cimport CONVERGED, NEAR_MISS, Problem, Setup, bit, copy
from .newton cimport Local, linearise, take_step

cdef int MAX_STEPS = 100


cdef void second_order(const Local* local, int dof, Row* bend) noexcept nogil:
    """-error · ∂J/∂q. Joint j turns the columns of the joints from j on."""
    cdef int i, j
    for i in range(dof):
        for j in range(i + 1):
            bend[i][j] = -dot(local.error.v, cross(local.turning[j], local.J[i].v))
            bend[i][j] -= 0.5 * dot(local.error.w, cross(local.turning[j], local.turning[i]))


cdef double minimise_error(const Problem* problem, double* q) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Mask unlimited = endless(setup), pressed
    cdef Local here, there
    cdef Row[MAX_JOINTS] bend
    cdef double[MAX_JOINTS] trial
    cdef double boldness = 1, gain
    cdef int j
    linearise(problem, q, False, &here)
    for _ in range(MAX_STEPS):
        pressed = setup.fixed
        for j in range(setup.arm.dof):
            if not unlimited & bit(j) and blocked(setup, j, q[j], twist_dot(&here.J[j], &here.error)):
                pressed |= bit(j)
        copy(problem, q, trial)
        second_order(&here, setup.arm.dof, bend)
        take_step(setup, &here, pressed, unlimited, here.residual / boldness, bend, trial)
        linearise(problem, trial, False, &there)
        for _ in range(3):  # a long step leaves a narrow, curved valley: judge it once back on the floor
            if there.residual < here.residual or here.residual > NEAR_MISS:
                break
            take_step(setup, &there, pressed, unlimited, there.residual, NULL, trial)
            linearise(problem, trial, False, &there)

        gain = (here.residual - there.residual) / max(here.residual, NEAR_MISS)
        if gain > 0:
            copy(problem, trial, q)
            here = there
        boldness *= 3 if gain > 0 else 0.2
        if -1e-13 <= gain <= 1e-11 or here.residual < CONVERGED:
            break
    unwind(problem, q)
    clamp(setup, q, 0)
    return here.residual
