from .algebra.vectors cimport MAX_JOINTS, Axis, Move, Pose, Twist

cdef enum Frame:
    SPACE, BODY, BASE

ctypedef struct Arm:
    int dof
    int axis_count  # more than dof where there are mimic joints
    Axis axes[MAX_JOINTS]
    int driver[MAX_JOINTS]  # axis i moves by multiplier[i] · q[driver[i]]
    double multiplier[MAX_JOINTS]
    Pose home
    Pose links[MAX_JOINTS + 1]  # from each axis' frame to the next; see forward.pyx

cdef Pose pose_after(const Arm* arm, const Move* moves) noexcept nogil
cdef Pose pose_at(const Arm* arm, const double* q) noexcept nogil
cdef Pose jacobian_at(const Arm* arm, const double* q, Frame frame, Twist* columns) noexcept nogil
cdef Frame read_frame(object name) except *
cdef Axis read_axis(object line) except *


cdef class Kinematics:
    cdef Arm arm
