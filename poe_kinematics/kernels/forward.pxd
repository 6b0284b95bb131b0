from .algebra.vectors cimport MAX_JOINTS, Axis, Move, Pose, Twist

cdef enum Frame:
    SPACE, BODY, BASE  # BASE has the base's axes, and the velocity of the tip

ctypedef struct Arm:
    int dof  # of a tree's link, up to MAX_TREE_JOINTS
    int axis_count  # more than dof where there are mimic joints
    bint is_direct  # axis i moves by q[i]
    Axis axes[MAX_JOINTS]  # in the base frame, at q = 0
    int driver[MAX_JOINTS]  # axis i moves by multiplier[i] · q[driver[i]]
    double multiplier[MAX_JOINTS]
    Pose home  # M: the tip at q = 0
    Pose links[MAX_JOINTS + 1]  # base → first axis' frame → … → tip; each frame's z is its axis

# The tip's pose, given one move for each axis.
cdef Pose pose_after(const Arm* arm, const Move* moves) noexcept nogil
# The tip's pose, given one value for each joint.
cdef Pose pose_at(const Arm* arm, const double* q) noexcept nogil
# Fill one column for each joint, and return the tip's pose.
cdef Pose jacobian_at(const Arm* arm, const double* q, Frame frame, Twist* columns) noexcept nogil
# The same in the frame BASE, but with the columns and the pose along the axes of another frame.
cdef Pose jacobian_along(const Arm* arm, const double* q, const Pose* axes, Twist* columns) noexcept nogil
# For the kernels whose arrays hold only a chain's joints. Raises ValueError if it has more.
cdef int check_chain(const Arm* arm) except -1
# From "space", "body" or "base". Raises InputError for anything else.
cdef Frame read_frame(object name) except *
# From an arguments.Line. Raises InputError for a vector of the wrong shape or out of range.
cdef Axis read_axis(object line) except *


cdef class Kinematics:
    cdef Arm arm
    cdef tuple names  # of the joints; empty if q cannot be given by name
