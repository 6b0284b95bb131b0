"""Going to a pose: straight while that is possible, and otherwise downhill, as near as the arm can come."""

from libc.math cimport sqrt

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport MAX_JOINTS, Twist
from ..forward cimport BASE, pose_at
from .limited cimport limit_velocity
from .terms cimport OUT_OF_REACH, SPEED_LIMIT, Request, twist_of, weak_sigma
from .task cimport largest, scale_twist, way_between

cdef double ARRIVED = 1e-3  # metres and radians
cdef double BARRED = 0.02  # rad/s, under which a restrained arm gives up the straight way
cdef double FUTILE = 0.01  # m/s and rad/s: a detour that gains less, and under a tenth of the way, is over


cdef bint pursue(
    Pursuit* pursuit, const Arm* arm, const Bounds* bounds, const double* q, Answer* answer
) noexcept nogil:
    cdef Pose tip = pose_at(arm, q)
    cdef Twist way = way_between(&tip, &pursuit.target, pursuit.goal)
    cdef double distance = sqrt(twist_dot(&way, &way))
    cdef Request request = Request(
        scale_twist(1 / bounds.horizon, way), BASE, pursuit.goal, False, 0, False, NULL, NULL
    )
    if distance < ARRIVED:
        pursuit.is_detouring = False
    else:
        limit_velocity(arm, bounds, q, &request, answer)
        # A detour lasts until the straight way is wholly free, or the two would take turns.
        pursuit.is_detouring = (
            is_barred(bounds, answer) or pursuit.is_detouring and answer.restraint > SPEED_LIMIT
        )
        if not pursuit.is_detouring:
            return True

    cdef double[MAX_JOINTS] beside  # an elbow that is exactly straight would not know which way to bend
    cdef int j
    for j in range(arm.dof):
        beside[j] = q[j] + 1e-6
    # Damping that grows with the distance keeps an arm steady that stretches for what it cannot reach.
    request.damping = distance / 2 + 1e-5
    limit_velocity(arm, bounds, beside, &request, answer)
    cdef Twist given = twist_of(answer, answer.velocity)
    if pursuit.is_detouring and twist_dot(&given, &way) < distance * min(FUTILE, distance / 10):
        answer.restraint = OUT_OF_REACH
    return False


cdef bint is_barred(const Bounds* bounds, const Answer* answer) noexcept nogil:
    cdef int i
    for i in range(answer.A.rows):
        if 0 < answer.svd.sigma[i] < weak_sigma(bounds):  # going straight would whirl the wrist
            return True
    return answer.restraint > SPEED_LIMIT and largest(answer.velocity, answer.A.columns) < BARRED
