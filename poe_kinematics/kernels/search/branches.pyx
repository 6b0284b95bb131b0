"""Every branch of an arm that has finitely many: candidates, polish, limits."""

from libc.math cimport INFINITY

from ..algebra.angles cimport move_by
from ..algebra.vectors cimport MAX_JOINTS, Axis, Pose, Vec, compose, gap_squared, motion, scale
from ..analytic.candidates cimport find_candidates, usual_slack, values_of
from ..analytic.loop cimport Candidates
from ..forward cimport pose_after
from ..limits cimport NEAR_LIMIT, clamp, unwind, unwind_about
from ..problem cimport (
    CONVERGED, EXACT, MAX_CUTS, NEAR_MISS, POSE, Plan, Problem, Setup, distance, out_of_time
)
from ..scratch cimport borrow, give_back
from ..solutions cimport Solutions, insert, least_distance, note_miss
from .newton cimport converge
from .residual cimport Local
from .restarts cimport restart_point, settle

cdef double SAME = 2e-6  # a double root comes out as two values this close
cdef double MARGIN = 0.1  # away from singularities, polishing moves a candidate by less
cdef int SAMPLES = 24  # of a continuum


cdef void check_candidate(
    const Problem* problem, const Candidates* found, int row, bint proven, double* q, Solutions* solutions
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef bint distinct = proven
    cdef double residual = CONVERGED
    cdef Pose tip
    cdef Local local
    if not proven and setup.goal == POSE:  # with the cosines at hand, FK is the cheapest check
        tip = pose_after(&setup.arm, found.rows[row])
        proven = gap_squared(&tip, &problem.target) < CONVERGED * CONVERGED
    if not proven:
        residual = converge(problem, q, 0, False, 3, &local)

    cdef double outside = unwind_about(setup, problem.loose_centre, q)
    if outside > 0 or residual > EXACT:
        note_miss(problem, q, max(outside, residual), solutions)
        outside = unwind(problem, q)
    if residual > EXACT or outside > NEAR_MISS:
        return
    if outside > 0:  # barely: at a double root, the solution on the limit may be as good
        residual = converge(problem, q, clamp(setup, q, 0), True, 3, &local)
    if residual <= EXACT and (problem.wants_all or distance(problem, q) < least_distance(solutions)):
        insert(problem, q, residual, 0 if distinct else SAME, solutions)


cdef inline void add_candidate(
    const Problem* problem, const Candidates* found, int row, bint proven, Solutions* solutions
) noexcept nogil:
    """Most are settled at a glance: plainly illegal, plainly not the nearest, or proven and legal."""
    cdef double[MAX_JOINTS] q
    values_of(found, row, q)
    cdef double outside = unwind_about(problem.setup, problem.loose_centre, q)
    cdef double margin = INFINITY if found.attempt.near_singular and not proven else MARGIN
    if outside > margin:
        return
    cdef double lead = INFINITY if problem.wants_all else least_distance(solutions) - distance(problem, q)
    if proven and outside <= 0:
        if lead > 0:
            insert(problem, q, CONVERGED, 0, solutions)
    elif lead > -margin:
        check_candidate(problem, found, row, proven, q, solutions)


cdef void settle_all(const Problem* problem, const Candidates* found, Solutions* solutions) noexcept nogil:
    cdef double[MAX_JOINTS] q
    cdef int row
    for row in range(found.count):
        values_of(found, row, q)
        settle(problem, q, True, solutions)


cdef void add_continuum(const Problem* problem, const Plan* plan, Solutions* solutions) noexcept nogil:
    """The closed form has left a joint free. Try it all round, and slide from there towards the seed."""
    cdef double[MAX_JOINTS] rest
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    cdef int number
    for number in range(SAMPLES):
        restart_point(problem, number, INFINITY, rest)
        find_candidates(problem, plan, rest, 0, usual_slack(plan) if number else 0.1, found)
        settle_all(problem, found, solutions)
        if out_of_time(problem):
            break
    give_back(problem.scratch, found)


cdef void add_neighbours(const Problem* problem, const Plan* plan, Solutions* solutions) noexcept nogil:
    """The elimination degenerates at this very goal. Solve goals beside it, and converge from there."""
    cdef Problem nudged = problem[0]
    cdef Axis screw = Axis(Vec(0.48, -0.6, 0.64), scale(problem.setup.size, Vec(0.3, 0.5, -0.2)), 0, False)
    cdef double[4] nudges = [1e-4, -1e-4, 1e-2, -1e-2]
    cdef Pose step
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    cdef int i
    screw.pitch = 0.4 * problem.setup.size
    for i in range(4):
        step = motion(&screw, move_by(nudges[i]))
        nudged.target = compose(&problem.target, &step)
        find_candidates(&nudged, plan, problem.rest, i // 2 % plan.cut_count, 0, found)
        settle_all(problem, found, solutions)
    give_back(problem.scratch, found)


cdef bint add_from_cuts(const Problem* problem, Candidates* attempts, Solutions* solutions) noexcept nogil:
    cdef const Plan* plan = &problem.setup.plans[0]
    cdef Candidates* found = attempts
    cdef int row, cut = 0
    find_candidates(problem, plan, problem.rest, 0, usual_slack(plan), found)
    while found.doubtful and cut + 1 < plan.cut_count:  # another cut of the loop degenerates elsewhere
        cut += 1
        found = &attempts[cut]
        find_candidates(problem, plan, problem.rest, cut, usual_slack(plan), found)

    if found.doubtful:
        for cut in range(plan.cut_count):
            settle_all(problem, &attempts[cut], solutions)
        add_neighbours(problem, plan, solutions)
        return False
    if found.attempt.nearly_free:  # a near miss may lie anywhere along that joint's turn
        note_miss(problem, problem.rest, EXACT, solutions)
    if found.attempt.free:
        add_continuum(problem, plan, solutions)
        return False
    # If an ideal group of three and the three other joints each did their part, there is nothing to check.
    cdef bint proven = (
        plan.group.size == 3
        and plan.deviation < 1e-14
        and not (problem.setup.is_short or found.attempt.rough)
    )
    for row in range(found.count):
        add_candidate(problem, found, row, proven, solutions)
    cdef double near_limit = MARGIN if problem.setup.position_only else NEAR_LIMIT  # its misses are wider
    if not (found.attempt.near_singular or plan.cut_count or solutions.miss < near_limit):
        solutions.clear_radius = INFINITY
    return plan.deviation < 0.1 * EXACT


cdef bint add_branches(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef Candidates* attempts = <Candidates*> borrow(problem.scratch, MAX_CUTS * sizeof(Candidates))
    cdef bint is_complete = add_from_cuts(problem, attempts, solutions)
    give_back(problem.scratch, attempts)
    return is_complete
