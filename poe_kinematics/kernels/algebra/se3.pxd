from .vectors cimport Pose, Twist, Vec

cdef Vec log_rotation(const Pose* T) noexcept nogil
cdef Twist log_pose(const Pose* T) noexcept nogil
cdef Pose exp_twist(Twist V) noexcept nogil
