# The points from which arcs may begin. The analytic solver cuts the curves at a few values of a swept joint,
# which gives points on each. A loop that lies between two cuts shows as a near miss, or a restart finds it.

from libc.math cimport ceil

from ...algebra.lanes cimport Lanes, splat
from ...algebra.vectors cimport MAX_JOINTS
from ...analytic.candidates cimport find_candidates, usual_slack, values_of
from ...analytic.loop cimport MAX_CANDIDATES, Candidates
from ...limits cimport TURN
from ...problem cimport ANALYTIC, Plan, Problem, Setup, bit, copy
from ...scratch cimport borrow, give_back
from ..restarts cimport Span, restart_point, span_within
from .curve cimport Curve, is_traced
from .layout cimport Remoteness, remoteness_of, to_lanes

cdef enum:
    MAX_STARTS = 512
    MOST_RESTARTS = 400

cdef extern from *:
    """
    #define FARTHEST_START 0.9  /* from the limits */
    """
    const double FARTHEST_START

ctypedef struct Effort:  # each misses the nearest solution for about one random pose in 3,000
    double cut_stride  # of a swept joint, or zero for no cuts. The plans share the cuts between them
    double promise  # how much nearer to the seed than its nearest start an arc may come
    int restarts, more_restarts  # at least; and after each that has found an arc near the seed
    double spread  # of the restarts, as a share of the curve's radius

ctypedef struct ArcStarts:
    Effort effort
    int count, restarts_taken
    float distances[MAX_STARTS]
    Lanes points[MAX_STARTS]


cdef inline void clear_starts(ArcStarts* starts, const Setup* setup) noexcept nogil:
    # An elimination costs as much as forty restarts, and finds fewer arcs.
    if setup.plan_count == 0 or (setup.plans[0].cut_count and setup.method != ANALYTIC):
        starts.effort = Effort(cut_stride=0, promise=2.5, restarts=96, more_restarts=48, spread=1)
    elif not setup.has_right_angles:  # slanted axes make many short loops
        starts.effort = Effort(cut_stride=0.7, promise=1.8, restarts=24, more_restarts=24, spread=1)
    elif setup.is_srs:  # its loops are all long
        starts.effort = Effort(cut_stride=0.8, promise=0.8, restarts=0, more_restarts=16, spread=0.6)
    else:
        starts.effort = Effort(cut_stride=0.7, promise=1, restarts=8, more_restarts=16, spread=0.6)
    starts.count, starts.restarts_taken = 0, MOST_RESTARTS if setup.method == ANALYTIC else 0


cdef inline bint is_promising(const ArcStarts* starts, const Curve* curve, Remoteness away) noexcept nogil:
    return (away.excess < FARTHEST_START) & (away.distance < curve.radius + starts.effort.promise)


cdef inline void add_start(ArcStarts* starts, const Curve* curve, Lanes point) noexcept nogil:
    cdef Remoteness away = remoteness_of(&curve.layout, point)
    starts.points[starts.count], starts.distances[starts.count] = point, away.distance + away.excess
    starts.count += is_promising(starts, curve, away) & (starts.count + 1 < MAX_STARTS)


cdef inline void add_cuts(
    ArcStarts* starts, const Curve* curve, const Plan* plan, double phase, double slack
) noexcept nogil:
    """At even steps of the plan's swept joint. The phase says where in its step each cut lies.

    A branch that misses by less than the slack is tried too.
    """
    cdef const Problem* problem = curve.layout.problem
    cdef int step, row, joint = plan.swept[0]
    cdef Span span = span_within(problem, joint, curve.radius)
    cdef double[MAX_JOINTS] rest, q
    cdef Lanes[MAX_CANDIDATES] points
    cdef double stride = starts.effort.cut_stride * problem.setup.plan_count
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    if problem.setup.sliding & bit(joint):
        stride *= 0.25 * problem.setup.size
    # A little beyond the span, to meet the arcs that only graze a limit.
    cdef double width = min(span.high - span.low + 0.8 * stride, max(span.high - span.low, TURN))
    cdef int steps = <int> min(ceil(width / stride), 16)
    copy(problem, problem.rest, rest)
    for step in range(steps):
        rest[joint] = 0.5 * (span.low + span.high - width) + (step + phase) / steps * width
        find_candidates(problem, plan, rest, 0, usual_slack(plan) + slack, found)
        for row in range(found.count):
            values_of(found, row, q)
            points[row] = to_lanes(&curve.layout, q)
        for row in range(found.count):  # apart, since lanes that were just written one by one load slowly
            add_start(starts, curve, points[row])
    give_back(problem.scratch, found)


cdef inline bint take_start(ArcStarts* starts, const Curve* curve, Lanes* point) noexcept nogil:
    """The nearest that is not traced yet, if it is still promising."""
    cdef float least
    cdef int i, best
    while starts.count:
        best, least = 0, starts.distances[0]
        for i in range(starts.count):
            if starts.distances[i] < least:
                best, least = i, starts.distances[i]
        if least > curve.radius + starts.effort.promise:
            break
        point[0], starts.count = starts.points[best], starts.count - 1
        starts.points[best] = starts.points[starts.count]
        starts.distances[best] = starts.distances[starts.count]
        if not is_traced(curve, point[0], splat(0), NULL):
            return True
    starts.count = 0
    return False


cdef inline bint take_restart(ArcStarts* starts, const Curve* curve, Lanes* point) noexcept nogil:
    cdef double[MAX_JOINTS] q
    if starts.restarts_taken >= min(starts.effort.restarts, <int> MOST_RESTARTS):
        return False
    restart_point(curve.layout.problem, starts.restarts_taken, starts.effort.spread * curve.radius, q)
    point[0], starts.restarts_taken = to_lanes(&curve.layout, q), starts.restarts_taken + 1
    return True


cdef inline void allow_more_restarts(ArcStarts* starts, int times) noexcept nogil:
    cdef Effort* effort = &starts.effort
    effort.restarts = max(effort.restarts, starts.restarts_taken + times * effort.more_restarts)
