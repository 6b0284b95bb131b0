"""Tracing a self-motion by continuation: predict along the tangent, and correct across it.

Eight tracers share each call of the corrector. A tracer lands on the curve from a start, and then follows
its arc until that meets one that is traced, or leads far from the seed or the limits. Where two branches
nearly cross, their tangents are opposite. That is how a step that has jumped is told.
"""

from libc.math cimport INFINITY, copysign, fabs, sqrt

from ...algebra.lanes cimport LANES, Lanes, lane, product, splat, void_in_lanes
from ...problem cimport Problem, Setup, out_of_time
from ...scratch cimport borrow, give_back
from ...solutions cimport Solutions, least_distance, ranked
from .arc_starts cimport (
    ArcStarts, add_cuts, add_start, allow_more_restarts, clear_starts, is_promising, take_restart, take_start
)
from .corrector cimport Trials, correct
from .curve cimport MAX_NODES, ROUGH, Curve, Node, add_node, is_traced, note_legal
from .lane_arm cimport LaneArm, read_arm
from .layout cimport Remoteness, lay_out, remoteness_of, to_lanes

cdef double LONGEST_STRIDE = 0.95, FIRST_STRIDE = 0.55, SHORTEST_STRIDE = 0.004
cdef double CORRECTION = 0.09  # the strides aim at it
cdef double TOO_ROUGH = 0.13  # after a larger one comes another
cdef double LEAST_COSINE = 0.7  # of the angle by which the tangent may turn in a step
cdef double EXCESS = 0.6  # an arc goes on so far beyond the limits
cdef double SLACK = 0.25, FINE_SLACK = 0.02  # of the cuts
cdef double DAMPING = 0.1  # of a landing, as in newton.pyx
cdef double ROUNDING = 1e-6  # of a residual, in single precision
# Sensitivities. From these on, an arc may have a twin; small loops may hide between the starts; and rounding
# may make a solution of a near miss.
cdef double TWINS = 40, SMALL_LOOPS = 70, PHANTOMS = 1000

ctypedef struct Tracer:
    bint is_busy
    const Node* last  # of its arc; NULL while it lands
    float stride  # negative against the tangents
    float first_miss  # of this stride; zero before its first correction
    bint is_restart  # this, and the next two, are of a landing
    float least_residual
    int idle_steps  # that have gained nothing

ctypedef struct Tracing:
    Curve* curve
    LaneArm arm
    ArcStarts starts
    Tracer tracers[LANES]
    Trials trials  # where each tracer is
    Remoteness remoteness[LANES]  # of those places
    int turned  # the arcs that begin before this node are followed backwards too
    bint is_doubtful  # there may be small loops


cdef inline void begin_landing(Tracing* tracing, int k, Lanes start, bint is_restart) noexcept nogil:
    tracing.tracers[k] = Tracer(True, NULL, 0, 0, is_restart, INFINITY, 0)
    tracing.trials.at[k], lane(tracing.trials.damping, k)[0] = start, DAMPING


cdef inline void predict(Tracing* tracing, int k, const Node* last, float stride) noexcept nogil:
    cdef float bending = 0.5 * stride * stride / last.length if last.length else 0
    tracing.tracers[k] = Tracer(fabs(stride) >= SHORTEST_STRIDE, last, stride, 0, False, 0, 0)
    tracing.trials.at[k] = last.at + stride * last.tangent + bending * (last.tangent - last.before.tangent)
    lane(tracing.trials.damping, k)[0] = 0


cdef inline void find_work(Tracing* tracing, int k) noexcept nogil:
    cdef Curve* curve = tracing.curve
    cdef const Node* node
    cdef Lanes start
    while tracing.turned < curve.count:
        node, tracing.turned = &curve.nodes[tracing.turned], tracing.turned + 1
        if node.before == node and product(node.tangent, node.tangent):
            predict(tracing, k, node, -FIRST_STRIDE)
            return
    if take_start(&tracing.starts, curve, &start):
        begin_landing(tracing, k, start, False)
    elif take_restart(&tracing.starts, curve, &start):
        begin_landing(tracing, k, start, True)
    else:
        tracing.trials.at[k] = splat(0)


cdef inline const Node* keep_trial(Tracing* tracing, int k, const Node* before, float length) noexcept nogil:
    cdef Curve* curve = tracing.curve
    cdef Lanes at = tracing.trials.at[k], tangent = tracing.trials.tangent[k]
    cdef float sensitivity = lane(tracing.trials.sensitivity, k)[0]
    if tracing.remoteness[k].distance < curve.radius:
        tracing.is_doubtful |= sensitivity > SMALL_LOOPS
        if sensitivity < PHANTOMS and not curve.layout.problem.wants_all:
            note_legal(curve, at)
    return add_node(curve, Node(at, tangent, before, length, sensitivity > TWINS, tracing.remoteness[k]))


cdef inline void begin_arc(Tracing* tracing, int k) noexcept nogil:
    cdef const Node* node = keep_trial(tracing, k, NULL, 0)
    if tracing.tracers[k].is_restart and node.remoteness.excess < 0.5 * EXCESS:
        if node.remoteness.distance < tracing.curve.radius + FIRST_STRIDE:
            allow_more_restarts(&tracing.starts, 1)
    predict(tracing, k, node, FIRST_STRIDE)


cdef inline void go_on_landing(Tracing* tracing, int k) noexcept nogil:
    cdef Tracer* tracer = &tracing.tracers[k]
    cdef Curve* curve = tracing.curve
    cdef Trials* trials = &tracing.trials
    cdef float miss = lane(trials.miss, k)[0], residual = lane(trials.residual, k)[0]
    cdef bint has_landed = miss < (ROUGH if lane(trials.sensitivity, k)[0] < TWINS else SHORTEST_STRIDE)
    has_landed &= residual < (1e-4 if curve.layout.problem.setup.is_short else 0.1)  # all rows must agree
    tracer.idle_steps = 0 if residual < 0.8 * tracer.least_residual else tracer.idle_steps + 1
    tracer.least_residual, tracer.is_busy = min(residual, tracer.least_residual), False
    if miss < 0.3 and not is_promising(&tracing.starts, curve, tracing.remoteness[k]):
        return
    if has_landed:
        if not is_traced(curve, trials.at[k], trials.tangent[k], NULL):
            begin_arc(tracing, k)
    elif tracer.idle_steps < (4 if tracer.is_restart else 2):
        tracer.is_busy = True
    else:
        curve.miss = min(curve.miss, tracer.least_residual)
        tracing.is_doubtful |= tracer.least_residual < 0.1 / SMALL_LOOPS
        if residual < 20 * ROUNDING:  # a solution with no one tangent is a node by itself
            add_node(curve, Node(trials.at[k], splat(0), NULL, 0, True, tracing.remoteness[k]))
            curve.has_gaps = True


cdef inline void extend_arc(Tracing* tracing, int k, float cosine) noexcept nogil:
    cdef Tracer* tracer = &tracing.tracers[k]
    cdef const Node* last = tracer.last
    cdef Lanes chord = tracing.trials.at[k] - last.at
    cdef float length = sqrt(product(chord, chord)) * (1 + (1 - cosine) / 12)  # that of an arc of a circle
    cdef float growth = min(max(sqrt(CORRECTION / tracer.first_miss), 0.6), 1.6)
    cdef float farthest = max(tracing.curve.radius + tracing.starts.effort.promise, last.remoteness.distance)
    cdef bint has_met = is_traced(tracing.curve, tracing.trials.at[k], tracing.trials.tangent[k], last)
    cdef const Node* node = keep_trial(tracing, k, last, copysign(length, tracer.stride))
    predict(tracing, k, node, copysign(min(growth * fabs(tracer.stride), LONGEST_STRIDE), tracer.stride))
    tracer.is_busy &= not has_met and node.remoteness.distance < farthest
    tracer.is_busy &= node.remoteness.excess < max(EXCESS, last.remoteness.excess)


cdef inline void go_on_following(Tracing* tracing, int k) noexcept nogil:
    cdef Tracer* tracer = &tracing.tracers[k]
    cdef const Node* last = tracer.last
    cdef float miss = lane(tracing.trials.miss, k)[0], sensitivity = lane(tracing.trials.sensitivity, k)[0]
    cdef float stride = fabs(tracer.stride), cosine = product(tracing.trials.tangent[k], last.tangent)
    cdef bint is_converging
    if tracer.first_miss:
        is_converging = miss < 0.4 * tracer.first_miss + ROUNDING * min(sensitivity, 10 * PHANTOMS)
    else:
        is_converging, tracer.first_miss = miss < 0.3 * stride + SHORTEST_STRIDE, miss + 1e-9
        if is_converging and miss > TOO_ROUGH * min(1, 3 * stride) * (0.05 if sensitivity > TWINS else 1):
            return
    if is_converging and cosine >= LEAST_COSINE:
        extend_arc(tracing, k, cosine)
    elif is_converging and cosine < -LEAST_COSINE and stride < 4 * SHORTEST_STRIDE:  # a true crossing
        begin_landing(tracing, k, last.at + splat(copysign(0.2, tracer.stride)) * last.tangent, False)
    else:
        predict(tracing, k, last, 0.4 * tracer.stride)


cdef void_in_lanes cut_and_trace(Tracing* tracing, bint is_finer) noexcept nogil:
    """The finer cuts lie between the first ones, and need less slack."""
    cdef Curve* curve = tracing.curve
    cdef const Setup* setup = curve.layout.problem.setup
    cdef double phase
    cdef int i, k, busy
    for i in range(setup.plan_count if tracing.starts.effort.cut_stride else 0):
        for k in range(1 + is_finer):
            phase = (1 + 4 * k) / 6.0 if is_finer else 0.5
            add_cuts(&tracing.starts, curve, &setup.plans[i], phase, FINE_SLACK if is_finer else SLACK)
    while True:
        busy = 0
        for k in range(LANES):
            if not tracing.tracers[k].is_busy:
                find_work(tracing, k)
            busy += tracing.tracers[k].is_busy
        if not busy or curve.count + LANES > MAX_NODES or (curve.count and out_of_time(curve.layout.problem)):
            curve.has_gaps |= busy > 0
            return
        correct(&tracing.arm, &tracing.trials)
        for k in range(LANES):
            tracing.remoteness[k] = remoteness_of(&curve.layout, tracing.trials.at[k])
        for k in range(LANES):
            if tracing.tracers[k].is_busy and tracing.tracers[k].last:
                go_on_following(tracing, k)
            elif tracing.tracers[k].is_busy:
                go_on_landing(tracing, k)


cdef void trace_curve(const Problem* problem, Solutions* known, Curve* curve) noexcept nogil:
    cdef Tracing* tracing = <Tracing*> borrow(problem.scratch, sizeof(Tracing))
    cdef int k
    lay_out(problem, &curve.layout)
    curve.count, curve.has_gaps, curve.miss = 0, False, INFINITY
    curve.radius = INFINITY if problem.wants_all else least_distance(known)
    tracing.curve, tracing.turned, tracing.is_doubtful, tracing.trials.damping = curve, 0, False, splat(0)
    read_arm(&curve.layout, &tracing.arm)
    clear_starts(&tracing.starts, problem.setup)
    for k in range(LANES):
        tracing.tracers[k].is_busy = False
    for k in range(known.count):
        add_start(&tracing.starts, curve, to_lanes(&curve.layout, ranked(known, k).q))
    cut_and_trace(tracing, False)
    if tracing.starts.effort.cut_stride and (tracing.is_doubtful or curve.radius == INFINITY):
        allow_more_restarts(&tracing.starts, 2 if tracing.is_doubtful or curve.count else 0)
        cut_and_trace(tracing, True)
    give_back(problem.scratch, tracing)
