# What a twist asks of the joints: A θ̇ = b, in those rows of the body twist that the goal cares about.

from libc.math cimport atan2, fabs

from ..algebra.se3 cimport log_rotation
from ..algebra.svd cimport Wide
from ..algebra.vectors cimport (
    MAX_JOINTS, Pose, Twist, Vec, add, between, cross, norm, rotate, scale, unrotate
)
from ..forward cimport BASE, BODY, SPACE, Arm, Frame, jacobian_at

cdef enum Goal:  # each is its number of rows
    POSITION = 3
    AXIS = 5
    POSE = 6


cdef inline void pick_rows(Twist body, Goal goal, double* rows) noexcept nogil:
    """The order is v, then ω, so that a goal's rows are the first ones. Fills all six."""
    rows[0], rows[1], rows[2] = body.v.x, body.v.y, body.v.z
    rows[3], rows[4] = (0.0, 0.0) if goal == POSITION else (body.w.x, body.w.y)
    rows[5] = body.w.z if goal == POSE else 0


cdef inline Pose task_matrix(const Arm* arm, const double* q, Goal goal, Wide* A) noexcept nogil:
    """Fill A, and return the tip's pose."""
    cdef Twist[MAX_JOINTS] J
    cdef double[6] column
    cdef int i, j
    cdef Pose T = jacobian_at(arm, q, BODY, J)
    A.rows, A.columns = goal, arm.dof
    for j in range(arm.dof):
        pick_rows(J[j], goal, column)
        for i in range(6):
            A.at[i][j] = column[i]
    return T


cdef inline void task_vector(const Pose* T, Twist twist, Frame frame, Goal goal, double* b) noexcept nogil:
    """Fill b, for a tip at T."""
    if frame == SPACE:
        twist.v = add(twist.v, cross(twist.w, T.p))
    if frame == SPACE or frame == BASE:
        twist = Twist(unrotate(T, twist.w), unrotate(T, twist.v))
    pick_rows(twist, goal, b)


cdef inline Twist base_twist(const Pose* T, const double* b) noexcept nogil:
    """The reverse of task_vector."""
    return Twist(rotate(T, Vec(b[3], b[4], b[5])), rotate(T, Vec(b[0], b[1], b[2])))


cdef inline Twist way_between(const Pose* T, const Pose* target, Goal goal) noexcept nogil:
    """The BASE twist that reaches the target in unit time, along a straight line and by the least turn."""
    cdef Pose X = between(T, target)
    cdef Vec turn = Vec(0, 0, 0)
    if goal == POSE:
        turn = log_rotation(&X)
    elif goal == AXIS:
        turn = Vec(-X.z.y, X.z.x, 0)
        if norm(turn) > 1e-12:
            turn = scale(atan2(norm(turn), X.z.z) / norm(turn), turn)
        else:  # the same axis, or its opposite, to which every way is as short
            turn = Vec(atan2(0, X.z.z), 0, 0)
    return Twist(rotate(T, turn), rotate(T, X.p))


cdef inline Twist scale_twist(double k, Twist V) noexcept nogil:
    return Twist(scale(k, V.w), scale(k, V.v))


cdef inline Twist mix(double a, Twist A, double b, Twist B) noexcept nogil:
    return Twist(add(scale(a, A.w), scale(b, B.w)), add(scale(a, A.v), scale(b, B.v)))


cdef inline double largest(const double* values, int count) noexcept nogil:
    cdef double most = 0
    cdef int i
    for i in range(count):
        most = max(most, fabs(values[i]))
    return most
