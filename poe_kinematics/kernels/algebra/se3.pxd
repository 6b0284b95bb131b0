from .vectors cimport Pose, Twist, Vec

# ω θ of T's rotation, with θ in [0, π].
cdef Vec log_rotation(const Pose* T) noexcept nogil
# The twist V with e^[V] = T, and an angle in [0, π].
cdef Twist log_pose(const Pose* T) noexcept nogil
# e^[V].
cdef Pose exp_twist(Twist V) noexcept nogil
