"""θ̇ = J†V for Python: exact away from singularities, or within limits."""

cimport numpy as cnp
from libc.math cimport INFINITY
from scipy.linalg.cython_lapack cimport dposv, dpotf2

from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist
from ..arrays cimport LARGEST_NUMBER, data, load_vec, new_array, read_pose, read_vector, store_vec
from ..forward cimport Kinematics, check_chain, jacobian_at, read_frame
from .limited cimport limit_velocity
from .task cimport AXIS, POSE, POSITION, way_between
from .terms cimport Answer, Request

from poe_kinematics.errors import InputError, unknown_name

cdef dict GOALS = {"pose": POSE, "position": POSITION, "axis": AXIS}
cdef double SINGULAR_HORIZON = 0.1  # seconds


def exact_velocity(Kinematics arm not None, q, twist, frame, double least):
    """None if a singular value of J is below `least`."""
    cdef double[MAX_JOINTS] values
    cdef double[MAX_JOINTS][6] J  # by joint
    cdef double[6] V, b
    cdef double[36] gram, lowered
    cdef int i, j, k, info, one = 1, dof = arm.arm.dof, size = min(dof, 6)
    check_chain(&arm.arm)
    read_vector(q, "q", dof, LARGEST_NUMBER, values)
    read_vector(twist, "the twist", 6, LARGEST_NUMBER, V)
    jacobian_at(&arm.arm, values, read_frame(frame), <Twist*> &J[0][0])

    # J† is Jᵀ(J Jᵀ)⁻¹ for an arm with joints to spare, and (JᵀJ)⁻¹Jᵀ for any other.
    for i in range(size):
        b[i] = V[i] if dof > 6 else dot_product(J[i], V, 6, 1)
        for j in range(i + 1):
            k = i * size + j
            gram[k] = dot_product(&J[0][i], &J[0][j], dof, 6) if dof > 6 else dot_product(J[i], J[j], 6, 1)
            lowered[k] = gram[k] - (least * least if i == j else 0)
    dpotf2(b"U", &size, lowered, &size, &info)  # succeeds only if every eigenvalue is still positive
    if info != 0:
        return None
    dposv(b"U", &size, &one, gram, &size, b, &size, &info)

    cdef cnp.ndarray velocity = new_array(1, dof, 0, 0)
    for j in range(dof):
        data(velocity)[j] = dot_product(J[j], b, 6, 1) if dof > 6 else b[j]
    return velocity


cdef inline double dot_product(const double* a, const double* b, int count, int stride) noexcept:
    cdef double total = 0
    cdef int i
    for i in range(count):
        total += a[i * stride] * b[i * stride]
    return total


def straight_twist(T_base_tip, T_base_target, goal):
    """The "base" twist that reaches the target in unit time, along a straight line and by the least turn."""
    cdef Pose tip, target
    read_pose(T_base_tip, "the tip's pose", &tip)
    read_pose(T_base_target, "the target", &target)
    cdef Twist way = way_between(&tip, &target, read_goal(goal))
    cdef cnp.ndarray twist = new_array(1, 6, 0, 0)
    store_vec(way.w, data(twist))
    store_vec(way.v, data(twist) + 3)
    return twist


cdef class LimitedArm:
    """An arm with its position limits, and the singular value at which it is to stop."""

    def __init__(self, Kinematics arm not None, lower, upper, double least_sigma):
        check_chain(&arm.arm)
        self.arm = arm.arm
        read_vector(lower, "lower", self.arm.dof, INFINITY, self.bounds.lower)
        read_vector(upper, "upper", self.arm.dof, INFINITY, self.bounds.upper)
        for j in range(self.arm.dof):
            self.bounds.speed[j] = INFINITY
        self.bounds.horizon, self.bounds.singular_horizon = 0, SINGULAR_HORIZON
        self.bounds.least_sigma = least_sigma

    def velocity(self, q, twist, frame, goal, speeds, double horizon, bint may_bend, preferred, spare):
        """terms.pxd explains the arguments. `speeds` is a float, or one for each joint."""
        cdef double[MAX_JOINTS] values, preferred_values, spare_values
        cdef Bounds bounds = self.bounds
        cdef Answer answer
        cdef int j, dof = self.arm.dof
        read_vector(q, "q", dof, LARGEST_NUMBER, values)
        cdef Request request = Request(
            read_twist(twist), read_frame(frame), read_goal(goal), may_bend, 0, False, NULL, NULL
        )
        if preferred is not None:
            read_vector(preferred, "the weighted self-motion", dof, LARGEST_NUMBER, preferred_values)
            request.preferred = preferred_values
        if spare is not None:
            read_vector(spare, "the null-space motion", dof, LARGEST_NUMBER, spare_values)
            request.spare = spare_values
        if isinstance(speeds, float):
            for j in range(dof):
                bounds.speed[j] = speeds
        else:
            read_vector(speeds, "speed_limits", dof, INFINITY, bounds.speed)
        bounds.horizon = horizon
        limit_velocity(&self.arm, &bounds, values, &request, &answer)
        return joint_array(answer.velocity, dof)


cdef Goal read_goal(object name) except *:
    if not isinstance(name, str) or name not in GOALS:
        raise InputError(unknown_name("goal", name, GOALS))
    return GOALS[name]


cdef Twist read_twist(object value) except *:
    cdef double[6] V
    read_vector(value, "the twist", 6, LARGEST_NUMBER, V)
    return Twist(load_vec(V), load_vec(V + 3))


cdef object joint_array(const double* values, int dof):
    cdef cnp.ndarray array = new_array(1, dof, 0, 0)
    for j in range(dof):
        data(array)[j] = values[j]
    return array
