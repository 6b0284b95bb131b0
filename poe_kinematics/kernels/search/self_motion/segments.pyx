"""The legal intervals of a traced segment. It is cut where a joint meets a limit or takes a whole turn."""

from libc.math cimport INFINITY, M_PI, fabs, sqrt

from .curve cimport Node, point_on
from .lanes cimport LANES, Lanes, Layout, clipped, total, whole_turns

cdef double LONGEST_CHORD = 0.25  # a few of them stand for a segment

ctypedef struct Nearest:
    double squared_distance
    double* point
    double play  # at the limits


cdef void search_chord(
    const Layout* layout, const double* a, const double* b, const double* turns, Nearest* nearest
) noexcept nogil:
    """The straight line from a to b, with these whole turns added."""
    cdef Lanes start, change, overshoot, along, square, point
    cdef double first = 0, last = 1, low, high, end
    cdef int k
    for k in range(LANES):
        start[k], change[k], end = a[k] + turns[k], b[k] - a[k], b[k] + turns[k]
        overshoot[k] = fabs(start[k] - clipped(layout, k, start[k])) + fabs(end - clipped(layout, k, end))
        along[k] = layout.weights[k] * change[k] * (layout.seed[k] - start[k])
        square[k] = layout.weights[k] * change[k] * change[k]
    for k in range(LANES if total(overshoot) > 0 else 0):
        if overshoot[k] > 0:
            low = (layout.lower[k] - nearest.play - start[k]) / (change[k] + 1e-30)
            high = (layout.upper[k] + nearest.play - start[k]) / (change[k] + 1e-30)
            first, last = max(first, min(low, high)), min(last, max(low, high))
    if first > last:
        return
    cdef double share = min(max(total(along) / (total(square) + 1e-30), first), last)
    for k in range(LANES):
        point[k] = clipped(layout, k, start[k] + share * change[k])
        square[k] = layout.weights[k] * (point[k] - layout.seed[k]) ** 2
    if total(square) < nearest.squared_distance:
        nearest.squared_distance = total(square)
        for k in range(LANES):
            nearest.point[k] = point[k]


cdef inline void best_turns(const Layout* layout, const double* point, double* turns) noexcept nogil:
    cdef int k
    for k in range(LANES):
        turns[k] = whole_turns(layout, k, layout.centre[k] - point[k])


cdef bint change_a_turn(const Layout* layout, const double* a, const double* b, double* turns) noexcept nogil:
    """That of the joint whose best turn changes first on the way from a to b, if there is one."""
    cdef Lanes final
    cdef double share, earliest = INFINITY
    cdef int k, first = -1
    best_turns(layout, b, final)
    for k in range(LANES):
        if final[k] != turns[k]:
            share = (M_PI - fabs(a[k] + turns[k] - layout.centre[k])) / (fabs(b[k] - a[k]) + 1e-30)
            if share < earliest:
                first, earliest = k, share
    if first >= 0:
        turns[first] = final[first]
    return first >= 0


cdef double nearest_on_segment(
    const Layout* layout, const Node* end, double play, double* point
) noexcept nogil:
    cdef Nearest nearest = Nearest(INFINITY, point, play)
    cdef Lanes[2] ends
    cdef Lanes turns
    cdef int i, chords = 1 + <int> (end.length / LONGEST_CHORD)
    point_on(end, 0, ends[0])
    best_turns(layout, ends[0], turns)
    for i in range(chords):
        point_on(end, (i + 1.0) / chords, ends[(i + 1) % 2])
        search_chord(layout, ends[i % 2], ends[(i + 1) % 2], turns, &nearest)
        while change_a_turn(layout, ends[i % 2], ends[(i + 1) % 2], turns):
            search_chord(layout, ends[i % 2], ends[(i + 1) % 2], turns, &nearest)
    return sqrt(nearest.squared_distance)
