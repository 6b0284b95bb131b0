"""Finding every arc of a self-motion.

The analytic solver cuts the curves at a few values of a swept joint, which gives points on each. A loop that
lies between two cuts shows as a near miss, from which Newton–Raphson finds it. Every new point is traced
from, until its arc closes or has gone far beyond the limits. Where cuts are not to be had, or not enough,
Newton–Raphson from fixed restarts gives more points.
"""

from libc.math cimport INFINITY, ceil, fabs, sqrt

from ...algebra.vectors cimport MAX_JOINTS, Mask
from ...analytic.candidates cimport find_candidates, usual_slack, values_of
from ...analytic.loop cimport Candidates
from ...limits cimport endless
from ...problem cimport ANALYTIC, Plan, Problem, Setup, bit, copy, out_of_time
from ...scratch cimport borrow, give_back
from ..restarts cimport Span, restart_point, span_within
from .curve cimport (
    NEW, OFF_CURVE, SINGULAR, Curve, Start, begin_arc, begin_opposite, end_arc, extend_arc, reset
)
from .images cimport Remoteness, find_images, is_original, measure
from .lanes cimport Lanes, Layout, to_lanes

cdef double CUT_STRIDE = 0.85  # of a swept joint. The plans share the work, so each takes every other cut
cdef double CUT_SLACK = 0.04  # by which a branch may miss, and still be tried
cdef double EXCESS = 0.62  # an arc goes on so far beyond the limits, and may begin twice as far out
cdef double FAR_BEYOND = 2.5  # the radius, at most: no arc is followed there
cdef double SMALL_LOOPS = 25  # a sensitivity at which there may be such, and the cuts are tripled
cdef int IDLE_RESTARTS = 46, MOST_RESTARTS = 160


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
    cdef double excess = least_excess(tracing, tracing.curve.nodes[last].at, &tracing.remoteness[last])
    tracing.legal_count += excess < 1e-6
    return excess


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
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    cdef Remoteness remoteness
    cdef Lanes point
    if problem.setup.sliding & bit(joint):
        stride *= 0.25 * problem.setup.size
    cdef int steps = <int> min(max(1, ceil((span.high - span.low) / stride)), 16)
    copy(problem, problem.rest, rest)
    for step in range(steps):
        rest[joint] = span.low + (step + phase) / steps * (span.high - span.low)
        find_candidates(problem, plan, rest, 0, usual_slack(plan) + CUT_SLACK, found)
        for row in range(found.count):
            values_of(found, row, q)
            if is_original(&tracing.images, q) and not out_of_time(problem):
                to_lanes(&tracing.curve.layout, q, point)
                if least_excess(tracing, point, &remoteness) < 2 * tracing.most_excess:
                    trace_from(tracing, q, 1)
    give_back(problem.scratch, found)


cdef void cut_with_each_plan(Tracing* tracing, double radius, double phase) noexcept nogil:
    cdef const Setup* setup = tracing.curve.layout.problem.setup
    cdef int i
    for i in range(setup.plan_count):
        cut_curves(tracing, &setup.plans[i], radius, phase)


cdef inline bint is_cut_roughly(const Setup* setup) noexcept nogil:
    """The closed form is then that of a slightly different arm, which may lack a small loop."""
    return max(setup.plans[0].deviation, setup.plans[setup.plan_count - 1].deviation) > 1e-4


cdef void restart(Tracing* tracing, double radius, int most_idle) noexcept nogil:
    """Until so many in a row have found no new legal arc."""
    cdef const Problem* problem = tracing.curve.layout.problem
    cdef double[MAX_JOINTS] q
    cdef int number, count, idle = 0
    if radius < 1 or tracing.curve.layout.width < 6:  # a smaller space is sooner covered
        most_idle //= 4
    for number in range(MOST_RESTARTS):
        count = tracing.legal_count
        restart_point(problem, number, radius, q)
        trace_from(tracing, q, 4)
        idle = idle + 1 if tracing.legal_count == count else 0
        if idle == most_idle or out_of_time(problem):
            break


cdef double share_with_limits(const Layout* layout) noexcept nogil:
    """Of the joints. Only those take an arc away from what is legal."""
    cdef Mask unlimited = endless(layout.problem.setup)
    cdef int k, count = 0
    for k in range(layout.width):
        count += not unlimited & bit(layout.joints[k])
    return <double> count / layout.width


cdef void begin(const Problem* problem, double roughest_flip, Tracing* tracing) noexcept nogil:
    reset(problem, &tracing.curve)
    find_images(&tracing.curve.layout, roughest_flip, &tracing.images)
    tracing.miss, tracing.sensitivity, tracing.legal_count = INFINITY, 0, 0


cdef void begin_tracing_near(const Problem* problem, double radius, Tracing* tracing) noexcept nogil:
    begin(problem, 0, tracing)
    tracing.farthest, tracing.most_excess = radius + 0.1, 0.1


cdef void trace_all(
    const Problem* problem, const double* known, double radius, double roughest_flip, Tracing* tracing
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    # An elimination costs as much as eight restarts, and finds fewer arcs.
    cdef bint is_cut = setup.plan_count and (setup.plans[0].cut_count == 0 or setup.method == ANALYTIC)
    begin(problem, roughest_flip, tracing)
    tracing.farthest = radius + min(0.6 + 4 * radius, FAR_BEYOND)
    tracing.most_excess = EXCESS * max(share_with_limits(&tracing.curve.layout), 0.5)
    if is_cut:
        cut_with_each_plan(tracing, radius, 0.5)
    if tracing.images.deviation[tracing.images.count - 1] > roughest_sound_flip(tracing):
        return
    if known and tracing.images.count == 1:
        trace_from(tracing, known, 1)
    cdef bint is_doubtful = tracing.sensitivity > SMALL_LOOPS or not (known or tracing.legal_count)
    if is_cut and is_doubtful:
        cut_with_each_plan(tracing, radius, 0.17)
        cut_with_each_plan(tracing, radius, 0.83)

    if setup.method == ANALYTIC:
        return
    # Axes at right angles, which a flip is the sign of, make long curves. Others make many short ones.
    if not (is_cut and setup.flip_count) or (is_doubtful and is_cut_roughly(setup)):
        restart(tracing, radius, IDLE_RESTARTS)
    elif setup.sliding & ~setup.fixed:
        restart(tracing, radius, IDLE_RESTARTS // 4)
