"""Newton–Raphson from the seed and from fixed restarts. It serves any chain, but proves nothing absent."""

from libc.math cimport INFINITY, M_PI, sqrt

from ..algebra.sequence cimport evenly
from ..algebra.vectors cimport MAX_JOINTS
from ..limits cimport TURN, clamp, unwind, unwind_about
from ..problem cimport EXACT, NEAR_MISS, Problem, Setup, bit, copy, out_of_time
from ..solutions cimport Solutions, insert, least_distance, note_miss
from .newton cimport converge
from .residual cimport Local
from .self_motion.descent cimport descend
from .self_motion.slide cimport slide

cdef double BLURRED = 5e-5  # at a singularity, runs that reach one solution still differ by this much
cdef int FEW_RESTARTS = 6
cdef int SLIDING_RESTARTS = 16  # each covers a whole stretch of the self-motion


cdef Span span_within(const Problem* problem, int joint, double radius) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double centre = problem.rest[joint], half = radius / sqrt(setup.weights[joint])
    cdef double lower = setup.lower[joint], upper = setup.upper[joint]
    cdef Span span = Span(max(lower, centre - half), min(upper, centre + half))
    if setup.periodic & bit(joint) and span.high - span.low > TURN:
        span.low = min(max(centre - M_PI, span.low), span.high - TURN)
        return Span(span.low, span.low + TURN)
    half = 2 * setup.size if setup.sliding & bit(joint) else TURN  # where no limit says otherwise
    if span.low == -INFINITY:
        span.low = centre - half
    if span.high == INFINITY:
        span.high = centre + half
    return span


cdef void restart_point(const Problem* problem, int number, double radius, double* q) noexcept nogil:
    cdef Span span
    cdef int j
    copy(problem, problem.rest, q)
    for j in range(problem.setup.arm.dof):
        if number > 0 and not problem.setup.fixed & bit(j):
            span = span_within(problem, j, radius)
            q[j] = span.low + evenly(number, j) * (span.high - span.low)


cdef void settle(const Problem* problem, double* q, bint slides, Solutions* solutions) noexcept nogil:
    cdef Local local
    cdef double residual = converge(problem, q, 0, False, 6, &local)  # limits would only get in the way
    cdef double outside = unwind_about(problem.setup, problem.loose_centre, q)
    if 0 < outside < NEAR_MISS:
        note_miss(problem, q, max(outside, residual), solutions)
    if residual <= EXACT and unwind(problem, q) > 0:
        clamp(problem.setup, q, 0)
        residual = converge(problem, q, 0, True, 3, &local)
    if residual > EXACT:
        note_miss(problem, q, residual, solutions)
        return
    if slides and problem.setup.freedom:
        residual = descend(problem, q, &local, least_distance(solutions))
    elif slides:
        residual = slide(problem, q, &local)
    insert(problem, q, residual, BLURRED, solutions)


cdef void search_from_restarts(const Problem* problem, int restarts, Solutions* solutions) noexcept nogil:
    cdef bint sampling = problem.wants_all and problem.setup.freedom > 0  # sliding would bunch the sample
    cdef double[MAX_JOINTS] q
    cdef double radius = INFINITY
    cdef int number
    for number in range(restarts + 1):
        restart_point(problem, number, radius, q)
        settle(problem, q, not sampling, solutions)
        if not problem.wants_all:
            radius = least_distance(solutions)
        if out_of_time(problem) or (radius < CLOSE_BY and number >= FEW_RESTARTS):
            break
        if problem.setup.freedom > 0 and radius < INFINITY and number >= SLIDING_RESTARTS:
            break
