"""The exact solutions within the limits, from whichever sources this arm needs."""

from libc.math cimport INFINITY

from ..algebra.vectors cimport MAX_JOINTS, norm, sub
from ..limits cimport AT_LIMIT, NEAR_LIMIT, clamp, turn_centre
from ..problem cimport ANALYTIC, EXACT, NEWTON, Problem, Setup, copy, now, out_of_time
from ..solutions cimport Solutions, clear, insert, keep_only_nearest, least_distance
from .branches cimport add_branches
from .continuation.nearest cimport add_nearest_on_curves
from .newton cimport converge
from .residual cimport Errors, Local, errors_at, least_motion
from .restarts cimport search_from_restarts, settle
from .self_motion.polish cimport polish, polish_twin
from .self_motion.sweep cimport sweep_for_nearest, sweep_for_sample

cdef int RESTARTS = 96  # where they are all there is
cdef int EXTRA_RESTARTS = 24  # where the analytic candidates may not be the whole story
cdef double UNBEATABLE = 0.1  # a solution this near the seed has no rival, but for its twin at a singularity
cdef double FAR = 0.7  # radians or sizes: a seed so far off the goal is no better a start than any other
cdef double NEARLY_SINGULAR = 20  # a sensitivity


cdef void prepare(Problem* problem, bint wants_all) noexcept nogil:
    cdef int j
    problem.wants_all = wants_all
    problem.deadline = now() + problem.setup.timeout if problem.setup.timeout > 0 else INFINITY
    copy(problem, problem.seed, problem.rest)
    clamp(problem.setup, problem.rest, 0)
    for j in range(problem.setup.arm.dof):
        problem.centre[j] = turn_centre(problem.setup, j, problem.seed[j], AT_LIMIT)
        problem.loose_centre[j] = turn_centre(problem.setup, j, problem.seed[j], NEAR_LIMIT)


cdef bint beyond_reach(const Problem* problem) noexcept nogil:
    cdef const Setup* setup = problem.setup
    if setup.ignored >> 3:
        return False
    return norm(sub(problem.target.p, setup.arm.axes[0].point)) > setup.reach + setup.shift.widest


cdef void add_newton(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef double[MAX_JOINTS] q
    cdef Local local
    copy(problem, problem.rest, q)
    if converge(problem, q, 0, True, 12, &local) <= EXACT:
        insert(problem, q, local.residual, 0, solutions)
    else:  # perhaps the way leads through a limit, and back by a whole turn
        copy(problem, problem.rest, q)
        settle(problem, q, False, solutions)


cdef bint seed_is_enough(const Problem* problem, Solutions* solutions) noexcept nogil:
    """Try the seed itself. When following a path, that leads to a solution which no other can beat."""
    cdef double[MAX_JOINTS] q
    cdef Errors errors = errors_at(problem, problem.rest)
    if errors.used > 1:
        solutions.clear_radius = least_motion(problem.setup, errors.position, errors.orientation)
    if problem.setup.freedom == 1 and max(errors.orientation, errors.position / problem.setup.size) > FAR:
        return False
    copy(problem, problem.rest, q)
    polish(problem, q, solutions)
    if least_distance(solutions) > UNBEATABLE:
        return False
    polish_twin(problem, 0.7 / (least_distance(solutions) + 1e-9), solutions)
    return True


cdef void add_nearest_of_many(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Setup* setup = problem.setup
    if seed_is_enough(problem, solutions):
        return
    if setup.freedom == 1:
        add_nearest_on_curves(problem, solutions)
    elif setup.plan_count:
        sweep_for_nearest(problem, solutions)
    else:
        search_from_restarts(problem, RESTARTS, solutions)
        return
    polish_twin(problem, NEARLY_SINGULAR, solutions)
    if solutions.count == 0 and setup.method != ANALYTIC and setup.freedom > 1:
        search_from_restarts(problem, RESTARTS if solutions.miss < 0.1 else EXTRA_RESTARTS, solutions)


cdef void add_sample(const Problem* problem, Solutions* solutions) noexcept nogil:
    if problem.setup.plan_count and problem.setup.freedom <= 2:
        sweep_for_sample(problem, solutions)
    else:
        search_from_restarts(problem, RESTARTS, solutions)


cdef void add_redundant(const Problem* problem, Solutions* solutions) noexcept nogil:
    """The nearest solution, and for ik_all a sample of the others."""
    cdef Problem nearest = problem[0]
    nearest.wants_all = False
    add_nearest_of_many(&nearest, solutions)
    if problem.wants_all:
        keep_only_nearest(solutions)
        add_sample(problem, solutions)


cdef bint find_exact(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Setup* setup = problem.setup
    clear(solutions)
    if beyond_reach(problem):
        return True
    if setup.method == NEWTON:
        add_newton(problem, solutions)
        return False
    if setup.freedom > 0:
        add_redundant(problem, solutions)
    elif setup.plan_count == 0:
        search_from_restarts(problem, RESTARTS, solutions)
    elif not add_branches(problem, solutions) and setup.method != ANALYTIC:
        search_from_restarts(problem, EXTRA_RESTARTS, solutions)
    return setup.plan_count > 0 and not out_of_time(problem)
