"""When nothing meets the goal exactly: how close can the arm come, and is that within the tolerances?"""

from libc.math cimport INFINITY, sqrt

from ...algebra.vectors cimport MAX_JOINTS
from ...analytic.candidates cimport find_candidates, usual_slack, values_of
from ...analytic.loop cimport Candidates
from ...limits cimport unwind
from ...problem cimport EXACT, NEAR_MISS, NEWTON, Plan, Problem, Setup, copy, distance
from ...scratch cimport borrow, give_back
from ...solutions cimport Solutions, clear, insert, ranked, remove
from ..residual cimport errors_at
from ..self_motion.polish cimport polish
from ..strategy cimport beyond_reach
from .least_error cimport minimise_error
from .starts cimport Starts, begin_starts, next_start
from .tolerances cimport fit_tolerances, has_room, widest_residual

cdef int RESTARTS = 8  # for an arm without a full list of candidates
cdef int HOPEFUL_RESTARTS = 48  # while the goal is just missed
cdef double SAME = 1e-3

ctypedef struct Best:
    double residual
    double* q


cdef void keep_if_closer(const Problem* problem, const double* q, double residual, Best* best) noexcept nogil:
    cdef double tie = 1e-6 * min(residual, 1)  # mirror branches often come equally close
    if residual < best.residual - tie or (
        residual < best.residual + tie and distance(problem, q) < distance(problem, best.q)
    ):
        best.residual = residual
        copy(problem, q, best.q)


cdef int restarts_for(const Problem* problem, const Starts* starts, double least, bint is_met) noexcept nogil:
    """Many while the least error so far gives hope. Otherwise a few, unless the branches are all there is."""
    cdef const Setup* setup = problem.setup
    # Off a short arm's subspace, a closed form's near misses say little about where the least error is.
    cdef bint is_adrift = setup.is_short and has_room(setup) and not beyond_reach(problem)
    cdef bint has_all = starts.found.count and not (setup.freedom or setup.plans[0].cut_count or is_adrift)
    cdef double hope = 0.1 * NEAR_MISS  # at a singularity, an exact solution may hide among near misses
    if not is_met:
        hope = INFINITY if is_adrift else max(hope, 3 * widest_residual(setup))
    if EXACT < least < hope and (has_room(setup) or not has_all):
        return HOPEFUL_RESTARTS
    return 0 if has_all else RESTARTS


cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil:
    cdef Best best = Best(INFINITY, closest)
    cdef double[MAX_JOINTS] q
    cdef double residual, widest = widest_residual(problem.setup)
    cdef Solutions* seen = <Solutions*> borrow(problem.scratch, sizeof(Solutions))
    cdef Starts* starts = <Starts*> borrow(problem.scratch, sizeof(Starts))
    cdef int rank
    clear(seen)
    solutions.clear_radius = 0
    copy(problem, problem.rest, closest)
    begin_starts(problem, INFINITY, starts)
    while next_start(problem, starts, restarts_for(problem, starts, best.residual, solutions.count > 0), q):
        residual = minimise_error(problem, q, NULL)
        keep_if_closer(problem, q, residual, &best)
        if residual <= EXACT and problem.setup.freedom and problem.setup.method != NEWTON:
            polish(problem, q, solutions)  # the search for exact solutions has missed this one
        if residual <= widest and insert(problem, q, residual, SAME, seen):
            if (residual <= EXACT and errors_at(problem, q).used <= 1) or fit_tolerances(problem, q):
                insert(problem, q, residual, SAME, solutions)
                continue
        if starts.taken == 1 and errors_at(problem, problem.rest).used <= 1:
            insert(problem, problem.rest, residual, SAME, solutions)

    if best.residual <= EXACT and not problem.filter:  # a true solution after all: near misses do not compete
        for rank in reversed(range(solutions.count)):
            if ranked(solutions, rank).residual > 5 * EXACT:
                remove(solutions, rank)
    give_back(problem.scratch, seen)


cdef bint may_be_within_tolerance(const Problem* problem, const Solutions* exact) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef const Plan* plan = &setup.plans[0]
    cdef double widest = widest_residual(setup)
    cdef double leeway = 3 * sqrt(widest)  # of a joint: at full stretch, it goes with the root of the error
    cdef double[MAX_JOINTS] q
    cdef int row
    if beyond_reach(problem):
        return False
    if has_room(setup) or setup.method == NEWTON:
        return True
    if setup.freedom or not setup.plan_count:
        return exact.miss < 5 * widest + 0.5 * NEAR_MISS or errors_at(problem, problem.rest).used <= 1
    cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    find_candidates(problem, plan, problem.rest, 0, usual_slack(plan) + 2 * widest, found)
    cdef bint may_be = found.attempt.free
    for row in range(found.count):
        values_of(found, row, q)
        may_be = may_be or unwind(problem, q) < leeway
    give_back(problem.scratch, found)
    return may_be
