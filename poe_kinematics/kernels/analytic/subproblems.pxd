from ..algebra.vectors cimport Move, Vec
from .waves cimport Attempt, Joint

# A point, or the plane through it with the given normal.
ctypedef struct Feature:
    Vec point, normal
    bint is_plane

# Solve e1 … e_count start = end, for up to three joints.
# Write `count` moves for each solution, and return how many solutions: at most MAX_PAIRS.
cdef int carry(
    const Joint* joints, int count, const Feature* start, const Feature* end, Attempt* attempt, Move* moves
) noexcept nogil
# The angle from one vector to the other, seen along the joint's axis; its rest if either lies along that.
cdef Move turn_onto(const Joint* joint, Vec start, Vec end, Attempt* attempt) noexcept nogil
