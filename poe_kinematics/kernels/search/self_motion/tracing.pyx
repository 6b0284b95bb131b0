"""Finding every arc of a self-motion.

The analytic solver cuts the curves at a few values of a swept joint, which gives points on each. A loop that
lies between two cuts shows as a near miss, from which Newton–Raphson finds it. Every new point is traced
from, until its arc closes or has gone far beyond the limits.
"""

from libc.math cimport INFINITY, ceil, fabs, sqrt

from ...algebra.vectors cimport MAX_JOINTS
from ...analytic.candidates cimport find_candidates, usual_slack, values_of
from ...analytic.loop cimport Candidates
from ...problem cimport ANALYTIC, Plan, Problem, Setup, bit, copy, out_of_time
from ..restarts cimport Span, restart_point, span_within
from .curve cimport (
    NEW, OFF_CURVE, SINGULAR, Curve, Start, begin_arc, begin_opposite, end_arc, extend_arc, reset
)
from .images cimport Remoteness, find_images, is_original, measure
from .lanes cimport Lanes, from_lanes, to_lanes

cdef double CUT_STRIDE = 0.85  # of a swept joint. The plans share the work, so each takes every other cut
cdef double CUT_SLACK = 0.04  # by which a branch may miss, and still be tried
cdef double START_EXCESS = 1.2, END_EXCESS = 0.6  # an arc may begin, and go on, so far beyond the limits
cdef double FAR_BEYOND = 2.5  # the radius: no arc is followed there
cdef double SMALL_LOOPS = 25  # a sensitivity at which there may be such, and the cuts are tripled
cdef int IDLE_RESTARTS = 40, MOST_RESTARTS = 128


cdef double least_excess(const Tracing* tracing, const double* point, Remoteness* remoteness) noexcept nogil:
    """Of the point's images that are not far beyond the radius."""
    cdef double least = INFINITY, farthest = tracing.farthest ** 2
    cdef int image
    measure(&tracing.images, point, remoteness)
    for image in range(tracing.images.count):
        least = min(least, remoteness.excess[image] if remoteness.distance[image] < farthest else INFINITY)
    return sqrt(fabs(least))


cdef inline double measure_last(Tracing* tracing) noexcept nogil:
    cdef int last = tracing.curve.count - 1
    return least_excess(tracing, tracing.curve.nodes[last].at, &tracing.remoteness[last])


cdef void trace_arc(Tracing* tracing) noexcept nogil:
    """Go on from the curve's last node."""
    cdef Curve* curve = &tracing.curve
    cdef double excess = measure_last(tracing), before
    cdef bint goes_on = True
    cdef int count
    while goes_on:
        count = curve.count
        goes_on = extend_arc(curve)
        if curve.count > count:
            before, excess = excess, measure_last(tracing)
            goes_on &= excess < max(tracing.most_excess, before)
    end_arc(curve)


cdef void trace_from(Tracing* tracing, const double* q, int patience) noexcept nogil:
    cdef Curve* curve = &tracing.curve
    cdef double miss = INFINITY
    cdef Lanes point
    cdef int first = curve.count
    to_lanes(&curve.layout, q, point)
    cdef Start start = begin_arc(curve, point, patience, &miss)
    if start == OFF_CURVE:
        tracing.miss = min(tracing.miss, miss)
        tracing.sensitivity = max(tracing.sensitivity, 0.1 / miss)
    elif start == SINGULAR and curve.count > first:
        measure_last(tracing)
    elif start == NEW:
        tracing.sensitivity = max(tracing.sensitivity, curve.sensitivity)
        trace_arc(tracing)
        if begin_opposite(curve, first):
            trace_arc(tracing)


cdef void cut_curves(Tracing* tracing, const Plan* plan, double radius, double phase) noexcept nogil:
    """At even steps of the plan's swept joint. The phase says where in its step each cut lies."""
    cdef const Problem* problem = tracing.curve.layout.problem
    cdef int step, row, joint = plan.swept[0]
    cdef Span span = span_within(problem, joint, radius)
    cdef double[MAX_JOINTS] rest, q
    cdef double stride = CUT_STRIDE * problem.setup.plan_count
    cdef Candidates found
    cdef Remoteness remoteness
    cdef Lanes point
    if problem.setup.sliding & bit(joint):
        stride *= 0.25 * problem.setup.size
    cdef int steps = <int> min(max(1, ceil((span.high - span.low) / stride)), 16)
    copy(problem, problem.rest, rest)
    for step in range(steps):
        rest[joint] = span.low + (step + phase) / steps * (span.high - span.low)
        find_candidates(problem, plan, rest, 0, usual_slack(plan) + CUT_SLACK, &found)
        for row in range(found.count):
            values_of(&found, row, q)
            if is_original(&tracing.images, q) and not out_of_time(problem):
                to_lanes(&tracing.curve.layout, q, point)
                if least_excess(tracing, point, &remoteness) < START_EXCESS:
                    trace_from(tracing, q, 1)


cdef void restart(Tracing* tracing, double radius) noexcept nogil:
    """Until many in a row have found nothing new."""
    cdef const Problem* problem = tracing.curve.layout.problem
    cdef double[MAX_JOINTS] q
    cdef int number, count, idle = 0
    for number in range(MOST_RESTARTS):
        count = tracing.curve.count
        restart_point(problem, number, radius, q)
        trace_from(tracing, q, 4)
        idle = idle + 1 if tracing.curve.count == count else 0
        if idle == (IDLE_RESTARTS if radius > 1 else IDLE_RESTARTS // 4) or out_of_time(problem):
            break


cdef void begin(const Problem* problem, double roughest_flip, Tracing* tracing) noexcept nogil:
    reset(problem, &tracing.curve)
    find_images(&tracing.curve.layout, roughest_flip, &tracing.images)
    tracing.miss, tracing.sensitivity = INFINITY, 0


cdef void begin_tracing_near(const Problem* problem, double radius, Tracing* tracing) noexcept nogil:
    begin(problem, 0, tracing)
    tracing.farthest, tracing.most_excess = radius + 0.1, 0.1


cdef void trace_all(
    const Problem* problem, const double* known, double radius, double roughest_flip, Tracing* tracing
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    # An elimination costs as much as eight restarts, and finds fewer arcs.
    cdef bint is_analytic = setup.plan_count and (setup.plans[0].cut_count == 0 or setup.method == ANALYTIC)
    cdef int i
    begin(problem, roughest_flip, tracing)
    tracing.farthest, tracing.most_excess = radius + FAR_BEYOND, END_EXCESS
    cdef int plans = setup.plan_count if is_analytic else 0
    for i in range(plans):
        cut_curves(tracing, &setup.plans[i], radius, 0.5)
    for i in range(plans if tracing.sensitivity > SMALL_LOOPS or tracing.curve.count == 0 else 0):
        cut_curves(tracing, &setup.plans[i], radius, 0.17)
        cut_curves(tracing, &setup.plans[i], radius, 0.83)
    if known and tracing.images.count == 1:
        trace_from(tracing, known, 1)
    if not is_analytic:
        restart(tracing, radius)
