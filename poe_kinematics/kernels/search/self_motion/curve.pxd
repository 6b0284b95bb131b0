# With one joint to spare, the solutions lie on curves. They are traced whatever the limits, and the angles
# along an arc run on through whole turns.

from ...problem cimport Problem
from .lanes cimport LANES, Lanes, Layout

cdef enum:
    MAX_NODES = 1024
    MAX_ENDS = 192

ctypedef struct Node:  # on the curve, to a few thousandths
    Lanes at
    Lanes tangent  # of unit length
    double length  # of the segment that leads here from the node before; zero where an arc begins
    double sense  # +1 if the tangent runs the curve's own way, or else -1
    bint has_twin  # the arc is nearly singular, so another may run close beside it, the opposite way

ctypedef struct Curve:  # the arcs that have been traced
    Layout layout
    int count, end_count
    Node nodes[MAX_NODES]
    int ends[MAX_ENDS]  # the nodes at which a later arc may run into an earlier one
    bint has_gaps  # some point could not be traced from
    int rows[6]  # entries of the error that are independent: one fewer than the joints
    int pivots[LANES]  # the lanes, in the order in which they were last eliminated
    double parity  # of that order: +1 or -1
    double stride  # the next step of the latest arc
    double sensitivity  # where that arc began

cdef enum Start:
    NEW, TRACED, OFF_CURVE, SINGULAR

# Begin an empty curve.
cdef void reset(const Problem* problem, Curve* curve) noexcept nogil
# Converge from the point onto the curve, with this patience. If it is NEW there, an arc begins. If it stays
# OFF_CURVE, `miss` is its residual. Where there is no one tangent it is SINGULAR, and a node by itself.
# Once the curve is full, every point is SINGULAR and adds nothing.
cdef Start begin_arc(Curve* curve, const double* point, int patience, double* miss) noexcept nogil
# Begin an arc at that node, which began the latest, in the opposite direction. False if that has come round.
cdef bint begin_opposite(Curve* curve, int first) noexcept nogil
# Add a node to the latest arc, if it can. Returns whether the arc can go on from there.
cdef bint extend_arc(Curve* curve) noexcept nogil
# Note that the latest arc ends where it is.
cdef void end_arc(Curve* curve) noexcept nogil


cdef inline void point_on(const Node* end, double share, double* point) noexcept nogil:
    """Write the point so far along the segment that leads to this node: a cubic of Hermite."""
    cdef const Node* start = end - 1 if end.length else end
    cdef double rest = 1 - share, blend = share * share * (3 - 2 * share), bow = share * rest * end.length
    cdef Lanes result
    cdef int k
    for k in range(LANES):
        result[k] = start.at[k] + blend * (end.at[k] - start.at[k])
        result[k] += bow * (rest * start.tangent[k] - share * end.tangent[k])
    for k in range(LANES):
        point[k] = result[k]
