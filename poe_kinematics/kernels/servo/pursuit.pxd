from ..algebra.vectors cimport Twist, Vec
from ..forward cimport Arm
from ..velocity.terms cimport Answer, Bounds, Request

# The request's twist is the way to a pose, divided by the horizon. Returns whether the straight way is given
# up, which the next call is to be told.
cdef bint pursue(
    const Arm* arm, const Bounds* bounds, const double* q, Request request, bint is_detouring, Answer* answer
) noexcept nogil
# For a twist of which this share leads up to an obstacle: all of its motion along that, and the share of the
# rest.
cdef Twist slide(Twist twist, double share, Vec normal, double horizon) noexcept nogil
