from ..algebra.angles cimport move_by
from ..algebra.vectors cimport Move, Vec, cross, dot, sub
from .waves cimport NO_LEVER, SHORT_LEVER, Attempt, Joint, angle_towards

# A point, or the plane through it with the given normal.
ctypedef struct Feature:
    Vec point, normal
    bint is_plane

# Solve e1 … e_count start = end, for up to three joints.
# Write `count` moves for each solution, and return how many solutions: at most MAX_PAIRS.
cdef int carry(
    const Joint* joints, int count, const Feature* start, const Feature* end, Attempt* attempt, Move* moves
) noexcept nogil


cdef inline Move turn_onto(const Joint* joint, Vec start, Vec end, Attempt* attempt) noexcept nogil:
    """The angle from one vector to the other, seen along the axis; the rest if either lies along that."""
    cdef Vec w = joint.axis.w, a = cross(w, start), b = cross(w, end)
    cdef double before = dot(a, a), after = dot(b, b)  # squared distances from the axis
    if after < 0.1 * SHORT_LEVER * SHORT_LEVER:
        attempt.near_singular = True
        attempt.nearly_free |= after < 100 * NO_LEVER * NO_LEVER
    if min(before, after) < NO_LEVER * NO_LEVER:
        attempt.free = True
        return move_by(joint.rest)
    if (before - after) ** 2 + dot(w, sub(end, start)) ** 2 * before > 1e-26 * before:  # beyond rounding
        attempt.rough = True
        return angle_towards(dot(a, b), dot(a, end))
    cdef double k = 2 / (before + after)  # equal lengths spare the square root
    return Move(0, k * dot(a, b), k * dot(a, end))
