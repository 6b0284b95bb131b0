"""Redundant arms: choose values for the spare joints, and solve the rest analytically.

That maps the whole self-motion coarsely. Descending from the best of those points finds the nearest.
"""

from libc.math cimport INFINITY

from ...algebra.sequence cimport evenly
from ...algebra.vectors cimport MAX_JOINTS, Mask
from ...analytic.candidates cimport find_candidates, usual_slack, values_of
from ...analytic.loop cimport Candidates
from ...limits cimport clamp, unwind
from ...problem cimport ANALYTIC, EXACT, POSITION, Plan, Problem, bit, copy, distance, out_of_time
from ...scratch cimport borrow, give_back
from ...solutions cimport Solution, Solutions, alike, clear, insert, least_distance, ranked
from ..newton cimport converge
from ..residual cimport Local
from ..restarts cimport CLOSE_BY, Span, restart_point, span_within
from .polish cimport polish

cdef int CHOICES = 128, CHOICES_FOR_POSITION = 40  # of values for the spare joints
cdef int DESCENTS = 16, DESCENTS_FOR_POSITION = 6
cdef int RESTARTS = 32  # for the corners of the limits, where a pose leaves little that is legal
cdef double OVERSHOOT = 0.25  # a point this far outside the limits may lie beside a legal part
cdef double BESIDE = 0.05  # and one that misses the goal by this much, beside a part between the choices
cdef double PROMISE = 1.2  # how much nearer than a point its valley may come
cdef double NEIGHBOURS = 0.95  # points this close are taken to descend to the same place
cdef int SAMPLE_STEPS = 24  # over a swept joint's range, for ik_all; half as many each if two are swept
cdef double SAME = 1e-4


cdef void collect(const Problem* problem, const Plan* plan, double radius, Solutions* points) noexcept nogil:
    """Rough points of the self-motion, over the part of it that may lie within the radius.

    A point's residual is how far it had to be moved to get inside the limits.
    """
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    cdef double[MAX_JOINTS] rest, q
    cdef double outside
    cdef Span span
    cdef int number, i, row
    copy(problem, problem.rest, rest)
    for number in range(CHOICES_FOR_POSITION if problem.setup.goal == POSITION else CHOICES):
        for i in range(plan.swept_count if number else 0):
            span = span_within(problem, plan.swept[i], radius)
            rest[plan.swept[i]] = span.low + evenly(number, i) * (span.high - span.low)
        find_candidates(problem, plan, rest, 0, usual_slack(plan) + BESIDE, found)
        for row in range(found.count):
            values_of(found, row, q)
            outside = unwind(problem, q)
            if outside < OVERSHOOT and distance(problem, q) < radius + PROMISE:
                clamp(problem.setup, q, 0)
                insert(problem, q, outside, 0, points)
                if outside == 0:
                    radius = min(radius, distance(problem, q) + 0.1)
        if out_of_time(problem):
            break
    give_back(problem.scratch, found)


cdef bint has_better_neighbour(const Problem* problem, Solutions* points, int rank) noexcept nogil:
    """Then the descent from that one covers this one's part of the self-motion."""
    cdef Solution* point = ranked(points, rank)
    cdef Solution* nearer
    cdef int i
    for i in range(rank):
        nearer = ranked(points, i)
        if nearer.residual <= point.residual and alike(problem, point.q, nearer.q, NEIGHBOURS):
            return True
    return False


cdef void sweep_for_nearest(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef Solutions* points = <Solutions*> borrow(problem.scratch, sizeof(Solutions))
    cdef Solution* point
    cdef double[MAX_JOINTS] q
    cdef int rank, descents = 0
    cdef bint is_position = problem.setup.goal == POSITION
    clear(points)
    collect(problem, &problem.setup.plans[0], least_distance(solutions), points)
    for rank in range(points.count):
        point = ranked(points, rank)
        if point.distance > least_distance(solutions) + PROMISE or out_of_time(problem):
            break
        if has_better_neighbour(problem, points, rank):
            continue
        copy(problem, point.q, q)
        polish(problem, q, solutions)
        descents += 1
        if solutions.count and descents >= (DESCENTS_FOR_POSITION if is_position else DESCENTS):
            break
    for rank in range(RESTARTS if not is_position else 6 * (problem.setup.freedom - 3)):
        if problem.setup.method == ANALYTIC or out_of_time(problem) or least_distance(solutions) < CLOSE_BY:
            break
        restart_point(problem, rank + 1, least_distance(solutions), q)
        polish(problem, q, solutions)
    give_back(problem.scratch, points)


cdef void sweep_for_sample(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Plan* plan = &problem.setup.plans[0]
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    cdef Local local
    cdef Span span
    cdef double[MAX_JOINTS] rest, q
    cdef Mask swept = 0
    cdef int number, digits, i, row, cut, steps = SAMPLE_STEPS // plan.swept_count
    copy(problem, problem.rest, rest)
    for number in range(steps if plan.swept_count == 1 else steps * steps):
        digits = number
        for i in range(plan.swept_count):
            span = span_within(problem, plan.swept[i], INFINITY)
            rest[plan.swept[i]] = span.low + (digits % steps + 0.5) / steps * (span.high - span.low)
            swept, digits = swept | bit(plan.swept[i]), digits // steps
        for cut in range(max(1, plan.cut_count)):
            find_candidates(problem, plan, rest, cut, usual_slack(plan), found)
            if not found.doubtful:
                break
        for row in range(found.count):
            values_of(found, row, q)
            if converge(problem, q, swept, False, 3, &local) <= EXACT and unwind(problem, q) == 0:
                insert(problem, q, local.residual, SAME, solutions)
        if out_of_time(problem):
            break
    give_back(problem.scratch, found)
