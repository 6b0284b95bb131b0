"""Redundant arms: step one or two joints through their range, and solve the rest analytically.

That maps the whole self-motion coarsely. Sliding from the best of those points finds the nearest.
"""

from libc.math cimport INFINITY, ceil

from ..algebra.vectors cimport MAX_JOINTS, Mask
from ..analytic.candidates cimport find_candidates, usual_slack, values_of
from ..analytic.loop cimport Candidates
from ..limits cimport clamp, unwind
from ..problem cimport EXACT, MAX_SWEPT, Plan, Problem, bit, copy, distance, out_of_time
from ..solutions cimport Solution, Solutions, alike, insert, least_distance, ranked
from .newton cimport Local, converge, sensitivity
from .restarts cimport Span, span_within
from .self_motion cimport slide

cdef int SAMPLE_STEPS = 24  # over a swept joint's range, for ik_all; half as many each if two are swept
cdef double STRIDE = 0.4  # radians between steps, in the search for the nearest
cdef double OVERSHOOT = 0.25  # a point this far outside the limits may lie beside a legal stretch
cdef double BESIDE = 0.01  # and one that misses the goal by this much beside a stretch between two steps
cdef double PROMISE = 0.5  # how much nearer than a point its stretch may come
cdef double NEIGHBOURS = 0.55  # points this close are taken to slide to the same place
cdef double UNBEATABLE = 0.1  # a solution this near the seed has no rival, but for its twin at a singularity
cdef double SAME = 1e-4
cdef int MAX_GAMBLES = 8  # on points outside the limits

ctypedef struct Grid:
    int total
    int steps[MAX_SWEPT]
    Span spans[MAX_SWEPT]


cdef void grid_point(
    const Problem* problem, const Plan* plan, const Grid* grid, int number, double* q
) noexcept nogil:
    cdef int i
    copy(problem, problem.rest, q)
    for i in range(plan.swept_count):
        q[plan.swept[i]] = grid.spans[i].low + (
            (number % grid.steps[i] + 0.5) / grid.steps[i] * (grid.spans[i].high - grid.spans[i].low)
        )
        number //= grid.steps[i]


cdef void collect(const Problem* problem, const Plan* plan, double radius, Solutions* points) noexcept nogil:
    """Rough points of the self-motion, over the part of it that may lie within the radius.

    A point's residual is how far it had to be moved to get inside the limits.
    """
    cdef Grid grid
    cdef Candidates found
    cdef double[MAX_JOINTS] q
    cdef double stride, outside
    cdef int i, row
    grid.total = 1
    for i in range(plan.swept_count):
        grid.spans[i] = span_within(problem, plan.swept[i], radius)
        stride = STRIDE * (0.25 * problem.setup.size if problem.setup.sliding & bit(plan.swept[i]) else 1)
        grid.steps[i] = <int> min(max(1, ceil((grid.spans[i].high - grid.spans[i].low) / stride)), 32)
        grid.total *= grid.steps[i]
    for i in range(grid.total):
        grid_point(problem, plan, &grid, i, q)
        find_candidates(problem, plan, q, 0, usual_slack(plan) + BESIDE, &found)
        for row in range(found.count):
            values_of(&found, row, q)
            outside = unwind(problem, q)
            if outside < OVERSHOOT and distance(problem, q) < radius + PROMISE:
                clamp(problem.setup, q, 0)
                insert(problem, q, outside, 0, points)
        if out_of_time(problem):
            break


cdef void slide_from(
    const Problem* problem, const double* start, Local* local, Solutions* solutions
) noexcept nogil:
    cdef double[MAX_JOINTS] q
    copy(problem, start, q)
    if converge(problem, q, 0, True, 3, local) <= EXACT:
        insert(problem, q, slide(problem, q, local), SAME, solutions)


cdef bint seed_is_enough(const Problem* problem, Solutions* solutions) noexcept nogil:
    """Try the seed itself. When following a path, that leads to a solution which no other can beat."""
    cdef double[MAX_JOINTS] opposite
    cdef Local local
    cdef int j
    slide_from(problem, problem.rest, &local, solutions)
    if least_distance(solutions) > UNBEATABLE:
        return False
    if least_distance(solutions) * sensitivity(problem, &local) > 0.5:
        for j in range(problem.setup.arm.dof):  # near a singularity it has a twin, across the seed
            opposite[j] = problem.rest[j] + 1.5 * (problem.rest[j] - ranked(solutions, 0).q[j])
        clamp(problem.setup, opposite, 0)
        slide_from(problem, opposite, &local, solutions)
    return True


cdef bint has_better_neighbour(const Problem* problem, Solutions* points, int rank) noexcept nogil:
    """Then the slide from that one covers this one's stretch of the self-motion."""
    cdef Solution* point = ranked(points, rank)
    cdef Solution* nearer
    cdef int i
    for i in range(rank):
        nearer = ranked(points, i)
        if nearer.residual <= point.residual and alike(problem, point.q, nearer.q, NEIGHBOURS):
            return True
    return False


cdef void sweep_for_nearest(const Problem* problem, Solutions* solutions) noexcept nogil:
    if seed_is_enough(problem, solutions):
        return
    cdef Solutions points
    cdef Solution* point
    cdef Local local
    cdef int i, rank, gambles = 0
    points.count = 0
    for i in range(problem.setup.plan_count):
        collect(problem, &problem.setup.plans[i], least_distance(solutions), &points)

    for rank in range(points.count):
        point = ranked(&points, rank)
        if point.distance > least_distance(solutions) + PROMISE or out_of_time(problem):
            break
        if has_better_neighbour(problem, &points, rank):
            continue
        gambles += point.residual > 0
        if point.residual == 0 or gambles <= MAX_GAMBLES or solutions.count == 0:
            slide_from(problem, point.q, &local, solutions)


cdef void sweep_for_sample(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Plan* plan = &problem.setup.plans[0]
    cdef Grid grid
    cdef Candidates found
    cdef Local local
    cdef double[MAX_JOINTS] rest, q
    cdef Mask swept = 0
    cdef int i, row, cut
    grid.total = 1
    for i in range(plan.swept_count):
        grid.spans[i] = span_within(problem, plan.swept[i], INFINITY)
        grid.steps[i] = SAMPLE_STEPS // plan.swept_count
        grid.total *= grid.steps[i]
        swept |= bit(plan.swept[i])
    for i in range(grid.total):
        grid_point(problem, plan, &grid, i, rest)
        for cut in range(max(1, plan.cut_count)):
            find_candidates(problem, plan, rest, cut, usual_slack(plan), &found)
            if not found.doubtful:
                break
        for row in range(found.count):
            values_of(&found, row, q)
            if converge(problem, q, swept, False, 3, &local) <= EXACT and unwind(problem, q) == 0:
                insert(problem, q, local.residual, SAME, solutions)
        if out_of_time(problem):
            break
