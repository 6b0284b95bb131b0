"""Newton–Raphson on the body twist V = log(T_sb⁻¹ T_sd), damped by the size of V.

Far from the goal the damping keeps steps short, and at a singularity it keeps them finite. Near
the goal it vanishes, and convergence is quadratic.
"""

from libc.math cimport INFINITY, sqrt

from ..algebra.least_squares cimport Normal, Row, factorise, substitute, twist_dot
from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS, Mask, Twist, Vec
from ..limits cimport blocked, clamp, unwind
from ..problem cimport Problem, Setup, bit, copy
from .residual cimport Local, linearise

cdef double DAMPING = 0.1
cdef double LEAST_DAMPING = 1e-14
cdef int MAX_STEPS = 60


cdef void take_step(
    const Setup* setup, const Local* local, Mask held, Mask unlimited, double damping, const Row* bend,
    double* q
) noexcept nogil:
    cdef double[MAX_JOINTS] gradient, step
    cdef Normal system
    cdef Mask stopped = 1
    cdef int j, dof = setup.arm.dof
    for j in range(dof):
        gradient[j] = twist_dot(&local.J[j], &local.error)
    while stopped:
        factorise(&system, local.J, dof, held, damping + LEAST_DAMPING, NULL, bend)
        substitute(&system, dof, gradient, step)
        stopped = 0
        for j in range(dof):
            if not unlimited & bit(j) and blocked(setup, j, q[j], step[j]):
                stopped |= bit(j)
        held |= stopped
    for j in range(dof):
        q[j] += step[j]
    clamp(setup, q, unlimited)


cdef double weakest_direction(const Problem* problem, const Local* local, double* direction) noexcept nogil:
    cdef Twist[2] errors = [  # two, since one may happen to be easy to mend
        Twist(Vec(0.31, -0.47, 0.39), Vec(0.43, 0.36, -0.46)),
        Twist(Vec(0.45, 0.34, -0.41), Vec(-0.38, 0.52, 0.33)),
    ]
    cdef double[MAX_JOINTS] step
    cdef double longest = -1
    cdef Normal system
    cdef int i, j, dof = problem.setup.arm.dof
    factorise(&system, local.J, dof, problem.setup.fixed, 1e-10, NULL, NULL)
    for i in range(2):
        for j in range(dof):
            step[j] = twist_dot(&local.J[j], &errors[i])
        substitute(&system, dof, step, step)
        if inner(step, step, dof) > longest:
            longest = inner(step, step, dof)
            copy(problem, step, direction)
    return sqrt(max(longest, 0))


cdef double converge_to(
    double enough, const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Mask unlimited = 0 if bounded else ~(<Mask> 0)
    cdef double[MAX_JOINTS] best
    cdef double least = INFINITY
    cdef int steps, idle = 0
    for steps in range(MAX_STEPS + 1):
        linearise(problem, q, True, local)
        idle = 0 if local.residual < 0.8 * least else idle + 1
        if local.residual < least or steps == 0:
            least = local.residual
            copy(problem, q, best)
        if least < enough or idle >= patience or steps == MAX_STEPS:
            break
        take_step(setup, local, held | setup.fixed, unlimited, DAMPING * local.residual ** 2, NULL, q)
    if local.residual != least:
        copy(problem, best, q)
        linearise(problem, q, True, local)
    if bounded:
        unwind(problem, q)
        clamp(setup, q, 0)
    return least
