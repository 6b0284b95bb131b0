from ..forward cimport Arm
from .terms cimport Answer, Bounds, Request

# The joint velocities for the largest share of the twist that the bounds allow.
cdef void limit_velocity(
    const Arm* arm, const Bounds* bounds, const double* q, const Request* request, Answer* answer
) noexcept nogil
