"""Newton–Raphson on the body twist V = log(T_sb⁻¹ T_sd), damped by the size of V.

Far from the goal the damping keeps steps short, and at a singularity it keeps them finite. Near
the goal it vanishes, and convergence is quadratic.
"""

from libc.math cimport INFINITY, M_PI, atan2, hypot, sqrt

from ..algebra.least_squares cimport Normal, Row, factorise, substitute, twist_dot
from ..algebra.se3 cimport log_pose, log_rotation
from ..algebra.vectors cimport MAX_JOINTS, Mask, Pose, Twist, Vec, between, norm, scale
from ..forward cimport BODY, jacobian_at, pose_at
from ..limits cimport blocked, clamp, unwind
from ..problem cimport AXIS, CONVERGED, POSE, POSITION, Goal, Problem, Setup, bit, copy

cdef double DAMPING = 0.1
cdef double LEAST_DAMPING = 1e-14
cdef int MAX_STEPS = 60


cdef inline Vec angular_error(Goal goal, const Pose* T_tip_target) noexcept nogil:
    if goal == POSE:
        return log_rotation(T_tip_target)
    if goal == POSITION:
        return Vec(0, 0, 0)
    cdef Vec z = T_tip_target.z  # the shortest turn from the tip's z to the target's
    cdef double sine = hypot(z.x, z.y)
    if sine == 0:
        return Vec(0 if z.z > 0 else M_PI, 0, 0)
    return scale(atan2(sine, z.z) / sine, Vec(-z.y, z.x, 0))


cdef Errors errors_at(const Problem* problem, const double* q) noexcept nogil:
    cdef Pose tip = pose_at(&problem.setup.arm, q), gap = between(&tip, &problem.target)
    return Errors(norm(gap.p), norm(angular_error(problem.setup.goal, &gap)))


cdef void linearise(const Problem* problem, const double* q, bint as_twist, Local* local) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Pose tip = jacobian_at(&setup.arm, q, BODY, local.J), gap = between(&tip, &problem.target)
    cdef double per_length = 1 / (setup.lever * setup.size)
    cdef int j
    if as_twist and setup.goal == POSE:
        local.error = log_pose(&gap)
    else:
        local.error = Twist(angular_error(setup.goal, &gap), gap.p)
    local.error.v = scale(per_length, local.error.v)
    local.residual = sqrt(twist_dot(&local.error, &local.error))
    for j in range(setup.arm.dof):
        local.J[j].v = scale(per_length, local.J[j].v)
        local.turning[j] = local.J[j].w
        if setup.goal == POSITION:
            local.J[j].w = Vec(0, 0, 0)
        elif setup.goal == AXIS:
            local.J[j].w.z = 0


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


cdef double sensitivity(const Problem* problem, const Local* local) noexcept nogil:
    cdef Twist error = Twist(Vec(0.31, -0.47, 0.39), Vec(0.43, 0.36, -0.46))
    cdef double[MAX_JOINTS] step
    cdef double total = 0
    cdef Normal system
    cdef int j, dof = problem.setup.arm.dof
    for j in range(dof):
        step[j] = twist_dot(&local.J[j], &error)
    factorise(&system, local.J, dof, problem.setup.fixed, 1e-10, NULL, NULL)
    substitute(&system, dof, step, step)
    for j in range(dof):
        total += step[j] ** 2
    return sqrt(total)


cdef double converge(
    const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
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
        if least < 0.5 * CONVERGED or idle >= patience or steps == MAX_STEPS:
            break
        take_step(setup, local, held | setup.fixed, unlimited, DAMPING * local.residual ** 2, NULL, q)
    if local.residual != least:
        copy(problem, best, q)
        linearise(problem, q, True, local)
    if bounded:
        unwind(problem, q)
        clamp(setup, q, 0)
    return least
