"""The least error, for a goal that may be unattainable: Levenberg–Marquardt, within the limits.

The closest pose is as a rule singular, an arm at full stretch. There the Jacobian says nothing
about the elbow, so the steps use the second derivatives as well.
"""

from libc.math cimport ceil, log10, pow, sqrt

from ...algebra.least_squares cimport Row, twist_dot
from ...algebra.vectors cimport MAX_JOINTS, Mask, Twist, times
from ...limits cimport blocked, clamp, endless, unwind
from ...problem cimport CONVERGED, NEAR_MISS, Problem, Setup, bit, copy
from ..newton cimport take_step
from ..residual cimport Local, linearise, second_order

cdef int MAX_STEPS = 100


cdef inline Twist stiffened(const Twist* stiffness, const Twist* V) noexcept nogil:
    return Twist(times(stiffness.w, V.w), times(stiffness.v, V.v))


cdef void weigh(const Problem* problem, const double* q, const Twist* stiffness, Local* local) noexcept nogil:
    cdef int j
    linearise(problem, q, False, local)
    if stiffness:
        local.error = stiffened(stiffness, &local.error)
        local.residual = sqrt(twist_dot(&local.error, &local.error))
        for j in range(problem.setup.arm.dof):
            local.J[j] = stiffened(stiffness, &local.J[j])


cdef double minimise_error(const Problem* problem, double* q, const Twist* stiffness) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Mask unlimited = endless(setup), pressed
    cdef Local[2] locals
    cdef Local* here = &locals[0]
    cdef Local* there = &locals[1]
    cdef Row[MAX_JOINTS] bend
    cdef double[MAX_JOINTS] trial
    cdef double boldness = 10 if stiffness else 1, gain
    cdef Twist pull
    cdef int j
    weigh(problem, q, stiffness, here)
    for _ in range(MAX_STEPS):
        pressed = setup.fixed
        for j in range(setup.arm.dof):
            if not unlimited & bit(j) and blocked(setup, j, q[j], twist_dot(&here.J[j], &here.error)):
                pressed |= bit(j)
        copy(problem, q, trial)
        pull = stiffened(stiffness, &here.error) if stiffness else here.error
        second_order(here, &pull, setup.arm.dof, bend)
        take_step(setup, here, pressed, unlimited, here.residual / boldness, bend, trial)
        weigh(problem, trial, stiffness, there)
        for _ in range(3):  # a long step leaves a narrow, curved valley: judge it once back on the floor
            if there.residual < here.residual or (here.residual > NEAR_MISS and not stiffness):
                break
            take_step(setup, there, pressed, unlimited, there.residual, NULL, trial)
            weigh(problem, trial, stiffness, there)

        gain = (here.residual - there.residual) / max(here.residual, NEAR_MISS)
        if gain > 0:
            copy(problem, trial, q)
            here, there = there, here
        boldness *= 3 if gain > 0 else 0.2
        if -1e-13 <= gain <= 1e-11 or here.residual < CONVERGED:
            break
    unwind(problem, q)
    clamp(setup, q, 0)
    return here.residual


cdef double stiffen(const Problem* problem, double* q, const Twist* stiffness) noexcept nogil:
    cdef const double* final = <const double*> stiffness
    cdef Twist partial
    cdef double stiffest = 1
    cdef int i, stage
    for i in range(6):
        stiffest = max(stiffest, final[i])
    cdef int stages = <int> ceil(log10(stiffest) - 0.01)
    for stage in range(1, stages):
        for i in range(6):
            (<double*> &partial)[i] = pow(final[i], <double> stage / stages)
        minimise_error(problem, q, &partial)
    return minimise_error(problem, q, stiffness)
