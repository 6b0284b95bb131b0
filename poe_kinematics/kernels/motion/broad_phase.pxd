cimport numpy as cnp

from ..algebra.vectors cimport Pose, Vec

# The points within `radius` of the segment from `start` to `start + span`.
ctypedef struct Capsule:
    Vec start, span
    double radius

# The distance between the two segments.
cdef double axes_apart(const Capsule* a, const Capsule* b) noexcept
# The capsule after the motion T.
cdef Capsule carried_capsule(const Pose* T, const Capsule* capsule) noexcept


cdef class BroadPhase:
    cdef list bodies  # a Kinematics for each set of parts that move as one
    cdef list body_of  # for each part, its place in `bodies`
    cdef list pairs
    cdef cnp.ndarray capsules  # one for each part, at q = 0
