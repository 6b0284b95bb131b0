from ..algebra.svd cimport Svd, Wide, inner
from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Pose, Twist
from ..forward cimport Arm, Frame
from .task cimport Goal, base_twist

cdef enum Restraint:  # why a command is given less than it asks. ServoStatus begins with the same
    FREE, SPEED_LIMIT, ACCELERATION_LIMIT, JOINT_LIMIT, SINGULARITY, TOO_FEW_JOINTS, OUT_OF_REACH
    OBSTACLE, ARM_BEHIND

ctypedef struct Bounds:
    double lower[MAX_TREE_JOINTS]
    double upper[MAX_TREE_JOINTS]
    double speed[MAX_TREE_JOINTS]
    double horizon  # no joint reaches a limit within these seconds; 0 leaves the position limits out
    double singular_horizon  # no singular value reaches `least_sigma` within these
    double least_sigma

ctypedef struct Request:
    Twist twist
    Frame frame
    Goal goal
    bint may_bend  # an arm with too few joints gives the nearest twist that it can, and not nothing
    double damping  # λ². If not 0, damped least squares: they bend, and need not shun singularities
    bint is_sequel  # the answer still holds the last one, for a posture close by
    const double* preferred  # a self-motion to go with the whole twist, or NULL
    const double* spare  # a motion whose null-space part gets what room is left, or NULL

ctypedef struct Answer:
    double velocity[MAX_JOINTS]
    double share  # of the twist, from 0 to 1
    Restraint restraint
    int joint  # that is at its speed or position limit
    Pose tip  # these three describe the arm at q, whatever the twist
    Wide A
    Svd svd


cdef inline double weak_sigma(const Bounds* bounds) noexcept nogil:
    """No jog comes to rest under this. An arm that is there started at the singularity."""
    return 0.1 * bounds.least_sigma


cdef inline Twist twist_of(const Answer* answer, const double* velocity) noexcept nogil:
    """The BASE twist that joint velocities give, as far as the goal cares about it."""
    cdef double[6] rows
    cdef int i
    for i in range(6):
        rows[i] = inner(answer.A.at[i], velocity, answer.A.columns)
    return base_twist(&answer.tip, rows)
