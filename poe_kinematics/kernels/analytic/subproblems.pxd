from ..algebra.vectors cimport Move, Vec
from .waves cimport Attempt, Joint

# A point, or the plane through it with the given normal.
ctypedef struct Feature:
    Vec point, normal
    bint is_plane

cdef int carry(
    const Joint* joints, int count, const Feature* start, const Feature* end, Attempt* attempt, Move* moves
) noexcept nogil
cdef Move turn_onto(const Joint* joint, Vec start, Vec end, Attempt* attempt) noexcept nogil
