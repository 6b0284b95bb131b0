"""The exact solutions within the limits, from whichever sources this arm needs."""

from libc.math cimport INFINITY

from ..algebra.vectors cimport MAX_JOINTS, norm, sub
from ..limits cimport clamp, turn_centre
from ..problem cimport ANALYTIC, EXACT, NEWTON, Problem, Setup, copy, now, out_of_time
from ..solutions cimport Solutions, insert, least_distance
from .branches cimport add_branches
from .newton cimport Local, converge
from .restarts cimport CLOSE_BY, search_from_restarts, settle
from .sweep cimport sweep_for_nearest, sweep_for_sample

cdef int RESTARTS = 96  # where they are all there is
cdef int EXTRA_RESTARTS = 24  # where the analytic candidates may not be the whole story


cdef void prepare(Problem* problem, bint wants_all) noexcept nogil:
    cdef int j
    problem.wants_all = wants_all
    problem.deadline = now() + problem.setup.timeout if problem.setup.timeout > 0 else INFINITY
    copy(problem, problem.seed, problem.rest)
    clamp(problem.setup, problem.rest, 0)
    for j in range(problem.setup.arm.dof):
        problem.centre[j] = turn_centre(problem.setup, j, problem.seed[j])


cdef bint beyond_reach(const Problem* problem) noexcept nogil:
    cdef const Setup* setup = problem.setup
    return norm(sub(problem.target.p, setup.arm.axes[0].point)) > setup.reach + setup.position_tolerance


cdef void add_newton(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef double[MAX_JOINTS] q
    cdef Local local
    copy(problem, problem.rest, q)
    if converge(problem, q, 0, True, 12, &local) <= EXACT:
        insert(problem, q, local.residual, 0, solutions)
    else:  # perhaps the way leads through a limit, and back by a whole turn
        copy(problem, problem.rest, q)
        settle(problem, q, False, solutions)


cdef void add_redundant(const Problem* problem, Solutions* solutions) noexcept nogil:
    """The nearest solution, and for ik_all a sample of the others."""
    cdef const Setup* setup = problem.setup
    cdef Problem nearest = problem[0]
    nearest.wants_all = False
    if setup.plan_count:
        sweep_for_nearest(&nearest, solutions)
    # A lone sweep has no second one to see the stretches in which its joint stands still.
    cdef bint is_lone = setup.plan_count == 1 and setup.freedom == 1 and least_distance(solutions) > CLOSE_BY
    if (solutions.count == 0 or is_lone) and setup.method != ANALYTIC:
        search_from_restarts(&nearest, RESTARTS, solutions)
    if problem.wants_all and setup.plan_count:
        sweep_for_sample(problem, solutions)
    elif problem.wants_all:
        search_from_restarts(problem, RESTARTS, solutions)


cdef bint find_exact(const Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Setup* setup = problem.setup
    solutions.count = 0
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
