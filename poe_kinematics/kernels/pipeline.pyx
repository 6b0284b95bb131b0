"""The one pipeline: goal and seed → candidates → polish → limits → nearest first, or else why not."""

from libc.math cimport INFINITY

from .algebra.vectors cimport MAX_JOINTS
from .limits cimport excess
from .problem cimport CONVERGED, NEAR_MISS, Problem, Setup, copy
from .search.closest cimport find_closest, within_tolerance
from .search.diagnosis cimport NOT_CONVERGED, SOLVED, Answer, diagnose
from .search.newton cimport Errors, errors_at
from .search.strategy cimport beyond_reach, find_exact, prepare
from .solutions cimport Solution, Solutions, insert, least_distance, ranked


cdef inline bint answer_with(const Problem* problem, const double* q, Answer* answer) noexcept nogil:
    """Returns whether that is a success."""
    copy(problem, q, answer.q)
    answer.errors = errors_at(problem, q)
    return within_tolerance(problem, answer.errors)


cdef inline bint is_there_already(const Problem* problem, Solutions* solutions) noexcept nogil:
    """Then the arm stays put, although at a double root the solvers would give only eight digits."""
    cdef const Setup* setup = problem.setup
    cdef double outside = -INFINITY
    cdef int j
    for j in range(setup.arm.dof):
        outside = max(outside, excess(setup, j, problem.seed[j]))
    # A closed form would have found a seed that is well inside the limits, so FK can be spared.
    cdef bint is_closed_form = setup.plan_count == 1 and setup.plans[0].cut_count == 0
    cdef bint is_elsewhere = solutions.count > 0 and least_distance(solutions) > NEAR_MISS
    if outside > 0 or (is_closed_form and is_elsewhere and outside < -NEAR_MISS):
        return False
    cdef Errors errors = errors_at(problem, problem.seed)
    return max(errors.position, errors.orientation) < CONVERGED


cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil:
    cdef Solutions solutions
    cdef double[MAX_JOINTS] closest
    prepare(problem, False)
    answer.status, answer.joint, answer.needed = SOLVED, 0, 0
    find_exact(problem, &solutions)
    if is_there_already(problem, &solutions):
        insert(problem, problem.seed, 0, 0, &solutions)
    if solutions.count:
        if not answer_with(problem, ranked(&solutions, 0).q, answer):
            answer.status = NOT_CONVERGED  # the tolerances are finer than the arithmetic
        return

    find_closest(problem, closest, &solutions)
    if solutions.count:
        copy(problem, ranked(&solutions, 0).q, closest)
    if not answer_with(problem, closest, answer):
        answer.status = diagnose(problem, &solutions, answer)


cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double[MAX_JOINTS] closest
    prepare(problem, True)
    find_exact(problem, solutions)
    if solutions.count == 0 and not beyond_reach(problem):
        find_closest(problem, closest, solutions)
        return

    cdef double safe = min(setup.position_tolerance / setup.size, setup.orientation_tolerance)
    cdef Solution* solution
    cdef int rank, kept = 0
    for rank in range(solutions.count):
        solution = ranked(solutions, rank)
        if solution.residual < safe or within_tolerance(problem, errors_at(problem, solution.q)):
            solutions.order[kept] = solutions.order[rank]
            kept += 1
    solutions.count = kept
