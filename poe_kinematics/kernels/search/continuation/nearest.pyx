"""The nearest legal point of the traced curves.

Each segment that may come near enough offers its own nearest point. Newton's method polishes those, the
nearest first, until no other can beat the best solution.
"""

from libc.math cimport INFINITY, fabs

from ...algebra.vectors cimport MAX_JOINTS
from ...problem cimport EXACT, Problem, out_of_time
from ...scratch cimport borrow, give_back
from ...solutions cimport Solution, Solutions, alike, clear, insert, least_distance, ranked
from ..newton cimport converge_to
from ..residual cimport Local
from ..self_motion.polish cimport polish
from .curve cimport ROUGH, Curve, Node
from .segments cimport nearest_on_segment
from .tracing cimport trace_curve

cdef double SAME_VALLEY = 0.15


cdef bint may_come_within(const Node* end, double radius) noexcept nogil:
    cdef double half = 0.5 * fabs(end.length) + ROUGH
    return (
        min(end.remoteness.excess, end.before.remoteness.excess) < half
        and min(end.remoteness.distance, end.before.remoteness.distance) < radius + half
    )


cdef bint is_known(const Problem* problem, const Solution* point, Solutions* solutions) noexcept nogil:
    cdef int rank
    for rank in range(solutions.count):
        if ranked(solutions, rank).distance < point.distance + 2 * ROUGH:
            if alike(problem, ranked(solutions, rank).q, point.q, SAME_VALLEY):
                return True
    return False


cdef void polish_within(const Curve* curve, double inner, double outer, Solutions* solutions) noexcept nogil:
    """The nearest points of the segments, if they lie between these two radii."""
    cdef const Problem* problem = curve.layout.problem
    cdef Solutions* points = <Solutions*> borrow(problem.scratch, sizeof(Solutions))
    cdef double[MAX_JOINTS] q
    cdef Solution* point
    cdef Local local
    cdef int i
    clear(points)
    for i in range(curve.count):
        if may_come_within(&curve.nodes[i], outer):
            if inner <= nearest_on_segment(&curve.layout, &curve.nodes[i], outer, q) < INFINITY:
                # Its residual is how far a point may be from the branch that it seems to be on.
                insert(problem, q, ROUGH if curve.nodes[i].has_twin else 0, 0, points)
    for i in range(points.count):
        point = ranked(points, i)
        if point.distance > least_distance(solutions) + ROUGH or (solutions.count and out_of_time(problem)):
            break
        if point.residual:  # near a singularity, a small residual is still a long way from the curve
            converge_to(EXACT, problem, point.q, 0, True, 4, &local)
        if point.residual or not is_known(problem, point, solutions):
            polish(problem, point.q, solutions)
    give_back(problem.scratch, points)


cdef void add_nearest_on_curves(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef Curve* curve = <Curve*> borrow(problem.scratch, sizeof(Curve))
    trace_curve(problem, solutions, curve)
    solutions.miss = min(solutions.miss, curve.miss)
    cdef double radius = curve.radius + 2 * ROUGH
    polish_within(curve, 0, radius, solutions)
    if least_distance(solutions) > radius:  # the nodes have promised too much
        polish_within(curve, radius, least_distance(solutions) + ROUGH, solutions)
    give_back(problem.scratch, curve)
