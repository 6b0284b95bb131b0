"""The error that every search drives down, and its derivatives."""

from libc.math cimport M_PI, atan2, fabs, sin, sqrt, tan

from ..algebra.least_squares cimport Row, twist_dot
from ..algebra.se3 cimport log_pose, log_rotation
from ..algebra.vectors cimport (
    Mask, Pose, Twist, Vec, across, add, between, cross, dot, invert, norm, scale, sub, unrotate
)
from ..forward cimport jacobian_along, pose_at
from ..problem cimport LEVER, POSE, POSITION, Problem, Setup, Tolerance


cdef inline Vec axis_of(const Pose* T, int index) noexcept nogil:
    return T.x if index == 0 else T.y if index == 1 else T.z


cdef inline Vec unit_vector(int index) noexcept nogil:
    return Vec(index == 0, index == 1, index == 2)


cdef inline Vec without(Mask entries, Vec v) noexcept nogil:
    return Vec(0 if entries & 1 else v.x, 0 if entries & 2 else v.y, 0 if entries & 4 else v.z)


cdef inline Twist constrained(const Setup* setup, Twist V) noexcept nogil:
    return Twist(without(setup.ignored, V.w), without(setup.ignored >> 3, V.v))


cdef inline Vec turn_to_target(const Setup* setup, const Pose* T_target_tip) noexcept nogil:
    if setup.goal == POSE:
        return scale(-1, log_rotation(T_target_tip))
    if setup.goal == POSITION:
        return Vec(0, 0, 0)
    cdef Vec ours = axis_of(T_target_tip, setup.roll), wanted = unit_vector(setup.roll)
    cdef Vec normal = cross(ours, wanted)  # the shortest turn from the one to the other
    cdef double sine = norm(normal), cosine = dot(ours, wanted)
    if sine == 0:
        return scale(0 if cosine > 0 else M_PI, across(wanted))
    return scale(atan2(sine, cosine) / sine, normal)


cdef Twist error_at(const Problem* problem, const double* q) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Pose tip = pose_at(&setup.arm, q), gap = between(&problem.target, &tip)
    return constrained(setup, Twist(turn_to_target(setup, &gap), scale(-1, gap.p)))


cdef inline double share_of(const Tolerance* tolerance, Vec error, double length) noexcept nogil:
    cdef Vec each = tolerance.each
    if tolerance.is_round:
        return length / each.x
    return max(fabs(error.x) / each.x, fabs(error.y) / each.y, fabs(error.z) / each.z)


cdef Errors errors_at(const Problem* problem, const double* q) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Twist error = error_at(problem, q)
    cdef double shift = norm(error.v), turn = norm(error.w)
    cdef double used = max(share_of(&setup.shift, error.v, shift), share_of(&setup.turn, error.w, turn))
    return Errors(shift, turn, used)


cdef void take_exact_rates(const Setup* setup, Vec turn, Vec ours, Local* local) noexcept nogil:
    """The tip's ω shortens the turn as it seems to, but changes its single entries in a bent way."""
    cdef double angle = min(norm(turn), 3.1), bent
    if angle < 1e-6:
        return
    cdef Vec u = scale(1 / norm(turn), turn), w, rate
    cdef int j
    for j in range(setup.arm.dof):
        w = local.motion[j].w
        if setup.goal == POSE:  # the inverse of the exponential's derivative
            bent = 1 - 0.5 * angle / tan(0.5 * angle)
            rate = add(add(w, scale(0.5, cross(turn, w))), scale(bent, cross(u, cross(u, w))))
        else:  # the part of ω about u tilts the axis further, and the rest leads it round a cone
            bent = -angle / sin(angle) * dot(cross(w, ours), u)
            rate = add(scale(dot(w, u), u), scale(bent, cross(u, unit_vector(setup.roll))))
        local.J[j].w = rate


cdef void linearise(const Problem* problem, const double* q, bint as_twist, Local* local) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Pose gap = jacobian_along(&setup.arm, q, &problem.target, local.motion), back
    cdef double per_length = 1 / (LEVER * setup.size)
    cdef Vec ours = axis_of(&gap, setup.roll), w
    cdef int j
    gap.p = sub(gap.p, unrotate(&problem.target, problem.target.p))
    if as_twist and setup.goal == POSE and not setup.ignored:
        back = invert(&gap)
        back.p = scale(-per_length, gap.p)  # the body twist, with its axes turned to the target's
        local.error = log_pose(&back)
    else:
        local.error = Twist(turn_to_target(setup, &gap), scale(-per_length, gap.p))
    for j in range(setup.arm.dof):
        w = local.motion[j].w
        local.J[j].v = local.motion[j].v = scale(per_length, local.motion[j].v)
        if setup.goal == POSE:
            local.J[j].w = w
        else:
            local.J[j].w = Vec(0, 0, 0) if setup.goal == POSITION else sub(w, scale(dot(w, ours), ours))

    if not setup.turn.is_round and setup.goal != POSITION:
        take_exact_rates(setup, local.error.w, ours, local)
    if setup.ignored:
        local.error = constrained(setup, local.error)
        for j in range(setup.arm.dof):
            local.J[j] = constrained(setup, local.J[j])
    local.residual = sqrt(twist_dot(&local.error, &local.error))


cdef void second_order(const Local* local, const Twist* pull, int dof, Row* bend) noexcept nogil:
    cdef Twist moment
    cdef Vec total
    cdef int i, j
    for i in range(dof):  # joint j turns the columns of the joints from j on
        moment = Twist(cross(pull.w, local.motion[i].w), cross(pull.v, local.motion[i].v))
        total = add(scale(0.5, moment.w), moment.v)
        for j in range(i + 1):
            bend[i][j] = dot(local.motion[j].w, total)
