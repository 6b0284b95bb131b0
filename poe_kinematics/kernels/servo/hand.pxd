from ..algebra.vectors cimport Pose, Twist

ctypedef struct Hand:  # begin with `is_known` false
    bint is_known, is_moving
    Pose heard  # the newest pose that differed from the one before
    double since, interval  # seconds since then, and the usual time between two
    Pose pose  # these three are smoothed. The twists are in the frame BASE
    Twist velocity, acceleration

# Take in this period's pose.
cdef void hear(Hand* hand, const Pose* pose, double period) noexcept nogil
# Where the hand will be so many seconds from now, if it keeps its velocity.
cdef Pose pose_ahead(const Hand* hand, double seconds) noexcept nogil
# The pose after a BASE twist: it turns about its own origin, which goes straight.
cdef Pose moved(const Pose* T, Twist way) noexcept nogil
