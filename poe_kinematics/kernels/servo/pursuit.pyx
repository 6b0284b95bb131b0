"""Going to a pose: straight while that is possible, and otherwise downhill, as near as the arm can come."""

from libc.math cimport sqrt

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport MAX_JOINTS, add, dot, norm, scale, sub
from ..velocity.limited cimport limit_velocity
from ..velocity.task cimport largest, scale_twist
from ..velocity.terms cimport OUT_OF_REACH, SPEED_LIMIT, twist_of, weak_sigma

cdef double ARRIVED = 1e-3  # metres and radians
cdef double BARRED = 0.02  # rad/s, under which a restrained arm gives up the straight way
cdef double FUTILE = 0.01  # m/s and rad/s: a detour that gains less, and under a tenth of the way, is over
cdef double SLIDING_GAP = 6e-4  # metres from an obstacle's margin
cdef double CLIMB = 0.02  # the slope at which it regains that gap, which errors would wear away


cdef bint pursue(
    const Arm* arm, const Bounds* bounds, const double* q, Request request, bint is_detouring, Answer* answer
) noexcept nogil:
    cdef Twist way = scale_twist(bounds.horizon, request.twist)
    cdef double distance = sqrt(twist_dot(&way, &way))
    if distance < ARRIVED:
        is_detouring = False
    else:
        limit_velocity(arm, bounds, q, &request, answer)
        # A detour lasts until the straight way is wholly free, or the two would take turns.
        is_detouring = is_barred(bounds, answer) or is_detouring and answer.restraint > SPEED_LIMIT
        if not is_detouring:
            return False

    cdef double[MAX_JOINTS] beside  # an elbow that is exactly straight would not know which way to bend
    cdef int j
    for j in range(arm.dof):
        beside[j] = q[j] + 1e-6
    # Damping that grows with the distance keeps an arm steady that stretches for what it cannot reach.
    request.damping = distance / 2 + 1e-5
    limit_velocity(arm, bounds, beside, &request, answer)
    cdef Twist given = twist_of(answer, answer.velocity)
    if is_detouring and twist_dot(&given, &way) < distance * min(FUTILE, distance / 10):
        answer.restraint = OUT_OF_REACH
    return is_detouring


cdef Twist slide(Twist twist, double share, Vec normal, double horizon) noexcept nogil:
    cdef double rise = dot(twist.v, normal)
    cdef Vec along = sub(twist.v, scale(rise, normal))
    if rise < 0:
        rise = min(share * rise + SLIDING_GAP / horizon, CLIMB * norm(along))
    return Twist(scale(share, twist.w), add(along, scale(rise, normal)))


cdef bint is_barred(const Bounds* bounds, const Answer* answer) noexcept nogil:
    cdef int i
    for i in range(answer.A.rows):
        if 0 < answer.svd.sigma[i] < weak_sigma(bounds):  # going straight would whirl the wrist
            return True
    return answer.restraint > SPEED_LIMIT and largest(answer.velocity, answer.A.columns) < BARRED
