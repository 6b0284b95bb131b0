"""The legal intervals of a traced segment. It is cut where a joint meets a limit or takes a whole turn.

Shimizu and others cut the arm angle in the same way.
"""

from libc.math cimport INFINITY, M_PI, fabs, sqrt

from ...algebra.lanes cimport (
    LANES, Lanes, clipped, greater, lane, lesser, product, splat, squared, total, void_in_lanes
)
from ...limits cimport clamp
from .curve cimport ROUGH, Node, point_on
from .layout cimport Layout, from_lanes, whole_turns

cdef double LONGEST_CHORD = 0.25  # a few of them stand for a segment

ctypedef struct Nearest:
    double distance
    double play  # how far a chord may be from the curve
    Lanes point


cdef inline void search_chord(const Layout* layout, Lanes start, Lanes way, Nearest* nearest) noexcept nogil:
    cdef Lanes weighted = layout.weights * way, per_way = 1 / (way + splat(1e-20))
    cdef Lanes low = (layout.lower - splat(nearest.play) - start) * per_way
    cdef Lanes high = (layout.upper + splat(nearest.play) - start) * per_way
    cdef float first = 0, last = 1
    cdef int k
    for k in range(LANES):
        first = max(first, min(lane(low, k)[0], lane(high, k)[0]))
        last = min(last, max(lane(low, k)[0], lane(high, k)[0]))
    cdef float share = product(weighted, layout.seed - start) / (product(weighted, way) + 1e-30)
    cdef Lanes point = clipped(start + min(max(share, first), last) * way, layout.lower, layout.upper)
    cdef double distance = sqrt(product(layout.weights, squared(point - layout.seed)))
    if first <= last and distance < nearest.distance:
        nearest.distance, nearest.point = distance, point


cdef inline bint change_a_turn(const Layout* layout, Lanes a, Lanes b, Lanes* turns) noexcept nogil:
    """That of the joint whose best turn changes first on the way from a to b, if there is one."""
    cdef Lanes final = whole_turns(layout, layout.centre - b), off = a + turns[0] - layout.centre, way = b - a
    cdef double share, earliest = INFINITY
    cdef int k, first = -1
    for k in range(LANES if product(final - turns[0], final - turns[0]) else 0):
        if lane(final, k)[0] != lane(turns[0], k)[0]:
            share = (M_PI - fabs(lane(off, k)[0])) / (fabs(lane(way, k)[0]) + 1e-30)
            if share < earliest:
                first, earliest = k, share
    if first >= 0:
        lane(turns[0], first)[0] = lane(final, first)[0]
    return first >= 0


cdef inline void search_chords(const Layout* layout, const Node* end, int count, Nearest* out) noexcept nogil:
    cdef Lanes a, b = end.before.at, turns = whole_turns(layout, layout.centre - b)
    cdef int i
    for i in range(count):
        a, b = b, point_on(end, (i + 1.0) / count)
        search_chord(layout, a + turns, b - a, out)
        while change_a_turn(layout, a, b, &turns):
            search_chord(layout, a + turns, b - a, out)


cdef inline bint grazes_a_turn(const Layout* layout, const Node* end, double bulge) noexcept nogil:
    """Whether some joint may take another turn within the segment than at either end."""
    cdef Lanes a = layout.centre - end.before.at, b = layout.centre - end.at
    cdef Lanes low = lesser(a, b), high = greater(a, b), room = splat(bulge)
    cdef Lanes between = whole_turns(layout, high) - whole_turns(layout, low)
    return total(whole_turns(layout, high + room) - whole_turns(layout, low - room) - between) > 1


cdef void_in_lanes search_segment(const Layout* layout, const Node* end, Nearest* nearest) noexcept nogil:
    """One chord, with room for the segment's bulge, rules out most."""
    cdef double bend = sqrt(total(squared(end.tangent - end.before.tangent)))
    cdef double bulge = ROUGH + 0.15 * bend * fabs(end.length)
    cdef Nearest rough = Nearest(nearest.distance + bulge, bulge, splat(0))
    search_chords(layout, end, 1, &rough)
    if rough.distance < nearest.distance + bulge or grazes_a_turn(layout, end, bulge):
        search_chords(layout, end, 1 + <int> (fabs(end.length) / LONGEST_CHORD), nearest)


cdef double nearest_on_segment(
    const Layout* layout, const Node* end, double radius, double* q
) noexcept nogil:
    cdef Nearest nearest = Nearest(radius, ROUGH, splat(0))
    search_segment(layout, end, &nearest)
    if nearest.distance == radius:
        return INFINITY
    from_lanes(layout, nearest.point, q)
    clamp(layout.problem.setup, q, 0)
    return nearest.distance
