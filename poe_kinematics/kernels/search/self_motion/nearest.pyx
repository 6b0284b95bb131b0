"""The nearest legal point of the traced curves, by branch and bound.

A segment's nodes bound its distance from below. The least bound is replaced by the segment's own nearest
point, and when that is the least, Newton's method polishes it. It ends when no bound beats the best solution.
"""

from libc.math cimport INFINITY, sqrt

from ...algebra.vectors cimport MAX_JOINTS
from ...problem cimport Problem, Setup, bit, distance, out_of_time
from ...scratch cimport borrow, give_back
from ...solutions cimport Solutions, alike, least_distance, ranked
from .curve cimport MAX_NODES, Node
from .images cimport Remoteness, mirror
from .lanes cimport Lanes, from_lanes
from .polish cimport polish
from .segments cimport ROUGH, nearest_on_segment
from .tracing cimport Tracing, begin_tracing_near, roughest_sound_flip, trace_all, trace_from

cdef double SAME_VALLEY = 0.1
cdef double EXACT_FLIP = 1e-4  # an image that deviates by less is as good as a traced curve

cdef enum:
    MAX_PIECES = 2 * MAX_NODES

ctypedef struct Piece:  # an image of a segment
    double distance  # a bound; or if it has been searched, the estimate less the blur
    int node, image
    bint is_searched


cdef inline double blur_of(const Tracing* tracing, int image) noexcept nogil:
    """How far that image may be from the true curve."""
    return ROUGH + tracing.images.deviation[image] * (2 * tracing.sensitivity + 4)


cdef int list_pieces(const Tracing* tracing, Piece* pieces) noexcept nogil:
    """Those that may be legal somewhere."""
    cdef const Remoteness* end
    cdef const Remoteness* start
    cdef double half, excess, bound
    cdef int node, image, count = 0
    for node in range(tracing.curve.count):
        end = &tracing.remoteness[node]
        start = end - 1 if tracing.curve.nodes[node].length else end
        for image in range(tracing.images.count):
            half = 0.5 * tracing.curve.nodes[node].length + blur_of(tracing, image)
            excess = min(start.excess[image], end.excess[image])
            if excess < half * half and count < MAX_PIECES:
                bound = sqrt(min(start.distance[image], end.distance[image])) - half
                pieces[count] = Piece(bound, node, image, False)
                count += 1
    return count


cdef double search_piece(const Tracing* tracing, const Piece* piece, double* q) noexcept nogil:
    cdef Node[2] segment
    cdef Lanes point
    mirror(&tracing.images, piece.image, &tracing.curve.nodes[piece.node], segment)
    cdef double blur = blur_of(tracing, piece.image)
    cdef double away = nearest_on_segment(&tracing.curve.layout, &segment[1], blur, point)
    if away < INFINITY:
        from_lanes(&tracing.curve.layout, point, q)
    return away


cdef bint is_known(const Problem* problem, const double* q, Solutions* solutions) noexcept nogil:
    cdef int rank
    for rank in range(solutions.count):
        if ranked(solutions, rank).distance < distance(problem, q) + 2 * ROUGH:
            if alike(problem, ranked(solutions, rank).q, q, SAME_VALLEY):
                return True
    return False


cdef double to_beat(const Problem* problem, Solutions* solutions) noexcept nogil:
    """The least distance, without the part of the joints that do not move."""
    cdef const Setup* setup = problem.setup
    cdef double squared = least_distance(solutions) ** 2
    cdef int j
    for j in range(setup.arm.dof if setup.fixed else 0):
        if setup.fixed & bit(j):
            squared -= setup.weights[j] * (problem.rest[j] - problem.seed[j]) ** 2
    return sqrt(max(squared, 0))


cdef void search_pieces(
    const Problem* problem, const Tracing* tracing, Tracing* closely, Solutions* solutions
) noexcept nogil:
    """A rough image only shows where to look. Once there is a solution to beat, `closely` is traced there."""
    cdef Piece* pieces = <Piece*> borrow(problem.scratch, MAX_PIECES * sizeof(Piece))
    cdef double[MAX_JOINTS] q
    cdef double radius = to_beat(problem, solutions), away
    cdef Piece* best
    cdef int i, kept, count = list_pieces(tracing, pieces)
    while count:
        best, kept = pieces, 0
        for i in range(count):
            pieces[kept] = pieces[i]
            best = &pieces[kept] if pieces[kept].distance < best.distance else best
            kept += pieces[kept].distance < radius
        count = kept
        if count == 0 or (solutions.count and out_of_time(problem)):
            break
        away = search_piece(tracing, best, q)
        if best.is_searched and radius < INFINITY and tracing.images.deviation[best.image] > EXACT_FLIP:
            closely.farthest = radius + 0.1
            trace_from(closely, q, 3)
            away = INFINITY
        elif best.is_searched or (away < INFINITY and radius == INFINITY):
            if tracing.curve.nodes[best.node].has_twin or not is_known(problem, q, solutions):
                polish(problem, q, solutions)
            if best.is_searched or tracing.images.deviation[best.image] <= EXACT_FLIP:
                away = INFINITY
            radius = to_beat(problem, solutions)
        best.distance, best.is_searched = away - blur_of(tracing, best.image), True
    give_back(problem.scratch, pieces)


cdef void add_nearest_on_curves(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef Tracing* tracing = <Tracing*> borrow(problem.scratch, sizeof(Tracing))
    cdef Tracing* closely = <Tracing*> borrow(problem.scratch, sizeof(Tracing))
    cdef const double* known = NULL
    cdef double radius = least_distance(solutions)
    if solutions.count:
        known = ranked(solutions, 0).q
    trace_all(problem, known, radius, INFINITY, tracing)
    while tracing.images.deviation[tracing.images.count - 1] > roughest_sound_flip(tracing):
        trace_all(problem, known, radius, roughest_sound_flip(tracing), tracing)
    solutions.miss = min(solutions.miss, tracing.miss)
    begin_tracing_near(problem, radius, closely)
    search_pieces(problem, tracing, closely, solutions)
    search_pieces(problem, closely, NULL, solutions)
    give_back(problem.scratch, tracing)
