# What has been traced of a self-motion: arcs of nodes, with a cubic segment from each node to the next.
# The angles along an arc run on through whole turns, and past the limits.

from libc.math cimport M_PI, sqrt
from libc.stdint cimport uint64_t

from ...algebra.lanes cimport LANES, Lanes, clipped, greater, lane, lesser, product, rounded, splat, squared
from .layout cimport Layout, Remoteness, unwound, whole_turns

cdef enum:
    MAX_NODES = 1024

cdef extern from *:
    """
    #define ROUGH 0.02     /* how far a segment may be from the true curve */
    #define SAME_ARC 0.08  /* a point so near to a segment lies on it */
    """
    const double ROUGH, SAME_ARC

ctypedef struct Node:  # on the curve, to a few thousandths
    Lanes at
    Lanes tangent  # of unit length, and pointing the curve's own way. Zero at a singularity
    const Node* before  # where its segment starts. The first node of an arc points to itself
    float length  # of that segment; negative if it runs against the tangents
    bint has_twin  # the arm is nearly singular, so another arc may run close by, the opposite way
    Remoteness remoteness

ctypedef struct Curve:
    Layout layout
    int count
    bint has_gaps  # some point could not be traced from
    double miss  # as in Solutions
    double radius  # there is a solution so near to the seed. Infinite if the problem wants all
    Node nodes[MAX_NODES]
    uint64_t cells[MAX_NODES]  # that each segment comes near


cdef inline Lanes point_on(const Node* end, float share) noexcept nogil:
    """So far along the segment that leads to this node: a cubic of Hermite."""
    cdef const Node* start = end.before
    cdef float rest = 1 - share, blend = share * share * (3 - 2 * share), bow = share * rest * end.length
    return start.at + blend * (end.at - start.at) + bow * (rest * start.tangent - share * end.tangent)


cdef inline uint64_t cells_near(Lanes a, Lanes b, double margin) noexcept nogil:
    """A byte for each joint, and in it a bit for each eighth of the circle that it meets from a to b."""
    cdef Lanes eighths = splat(4 / M_PI), most = splat(1e6)
    cdef Lanes first = rounded(clipped((lesser(a, b) - splat(margin)) * eighths, -most, most))
    cdef Lanes last = rounded(clipped((greater(a, b) + splat(margin)) * eighths, -most, most))
    cdef uint64_t cells = 0, bits
    cdef int k
    last -= first
    for k in range(LANES - 1):
        bits = ((2 << <int> lane(last, k)[0]) - 1) << (<int> lane(first, k)[0] & 7)
        cells = cells << 8 | (bits | bits >> 8) & 255
    return cells


cdef inline void note_legal(Curve* curve, Lanes point) noexcept nogil:
    """Draw the radius in to this point of the curve, if it is well within the limits."""
    cdef const Layout* layout = &curve.layout
    cdef Lanes best = unwound(layout, point)
    cdef Lanes within = clipped(best, layout.lower + splat(ROUGH), layout.upper - splat(ROUGH))
    cdef double distance = sqrt(product(layout.weights, squared(best - layout.seed)))
    if product(layout.weights, squared(best - within)) == 0:
        curve.radius = min(curve.radius, 1.0001 * distance)  # a seed that is far away leaves few digits


cdef inline const Node* add_node(Curve* curve, Node new) noexcept nogil:
    """Where an arc begins, `before` is NULL."""
    cdef Node* node = &curve.nodes[curve.count]
    node[0] = new
    if new.before == NULL:
        node.before = node
    curve.cells[curve.count] = cells_near(node.at, node.before.at, SAME_ARC + ROUGH)
    curve.count += 1
    return node


cdef inline bint is_traced(const Curve* curve, Lanes point, Lanes tangent, const Node* last) noexcept nogil:
    """Whether the point is on a segment, whole turns aside. Only its tangent can tell it from a twin.

    A point that follows a `last` node must lie between the ends, or two arcs could each stop for the other.
    """
    cdef uint64_t cell = cells_near(point, point, 0)
    cdef const Node* end
    cdef Lanes offset, chord
    cdef float share
    cdef int i
    for i in reversed(range(curve.count)):
        end = &curve.nodes[i]
        if cell & ~curve.cells[i] or end == last or (end.has_twin and not product(tangent, end.tangent) > 0):
            continue
        offset, chord = point - end.at, end.at - end.before.at
        offset -= whole_turns(&curve.layout, offset)
        share = 1 + product(offset, chord) / (product(chord, chord) + 1e-30)
        if last == NULL or 0 < share < 1:
            offset += end.at - point_on(end, min(max(share, 0), 1))
            if product(offset, offset) < SAME_ARC * SAME_ARC:
                return True
    return False
