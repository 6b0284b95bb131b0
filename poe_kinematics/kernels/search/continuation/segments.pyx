"""The legal intervals of a traced segment. It is cut where a joint meets a limit or takes a whole turn.

Shimizu and others cut the arm angle in the same way.
"""

from libc.math cimport INFINITY, fabs, sqrt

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


cdef inline void search_turns(const Layout* layout, Lanes a, Lanes b, Nearest* nearest) noexcept nogil:
    """The chord from a to b, with every choice of whole turns that may be the best somewhere along it."""
    cdef Lanes fewer = whole_turns(layout, layout.centre - greater(a, b) - splat(nearest.play))
    cdef Lanes more = whole_turns(layout, layout.centre - lesser(a, b) + splat(nearest.play)), turns
    cdef int k, changing = 0
    search_chord(layout, a + fewer, b - a, nearest)
    for k in range(LANES):
        changing |= (lane(fewer, k)[0] != lane(more, k)[0]) << k
    cdef int subset = changing
    while subset:
        for k in range(LANES):
            lane(turns, k)[0] = lane(more, k)[0] if subset >> k & 1 else lane(fewer, k)[0]
        search_chord(layout, a + turns, b - a, nearest)
        subset = (subset - 1) & changing


cdef void_in_lanes search_segment(const Layout* layout, const Node* end, Nearest* nearest) noexcept nogil:
    """One chord, with room for the segment's bulge, rules out most."""
    cdef double bend = sqrt(total(squared(end.tangent - end.before.tangent)))
    cdef double bulge = ROUGH + 0.15 * bend * fabs(end.length)
    cdef Nearest rough = Nearest(nearest.distance + bulge, bulge, splat(0))
    cdef int i, count = 1 + <int> (fabs(end.length) / LONGEST_CHORD)
    search_turns(layout, end.before.at, end.at, &rough)
    for i in range(count if rough.distance < nearest.distance + bulge else 0):
        search_turns(layout, point_on(end, <float> i / count), point_on(end, (i + 1.0) / count), nearest)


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
