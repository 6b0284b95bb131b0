"""The one pipeline: candidates → polish → limits → filter → the nearest.

Only if no exact solution comes through are the tolerances used. If they do not help, it asks why not.
"""

from libc.math cimport INFINITY

from .algebra.vectors cimport MAX_JOINTS, rotate, sub
from .filter cimport accepts
from .limits cimport excess
from .problem cimport CONVERGED, EXACT, NEAR_MISS, NEWTON, Problem, Setup, Tolerance, copy
from .search.diagnosis cimport NOT_CONVERGED, REJECTED, SOLVED, Answer, Status, diagnose
from .search.inexact.closest cimport find_closest, may_be_within_tolerance
from .search.inexact.dodge cimport dodge_by_turning, dodge_within_tolerances
from .search.inexact.position_first cimport find_closest_turns, least_turned
from .search.inexact.tolerances cimport widest_residual
from .search.residual cimport Errors, error_at, errors_at
from .search.self_motion.detour cimport find_accepted
from .search.strategy cimport find_exact, prepare
from .solutions cimport Solution, Solutions, clear, insert, least_distance, ranked


cdef inline void answer_with(
    const Problem* problem, const double* q, Status status, Answer* answer
) noexcept nogil:
    copy(problem, q, answer.q)
    answer.status, answer.errors, answer.joint, answer.needed = status, errors_at(problem, q), 0, 0


cdef inline bint is_there_already(const Problem* problem, Solutions* solutions) noexcept nogil:
    """Then the arm stays put, although at a double root the solvers would give only eight digits."""
    cdef const Setup* setup = problem.setup
    cdef double outside = -INFINITY
    cdef int j
    for j in range(setup.arm.dof):
        outside = max(outside, excess(setup, j, problem.seed[j]))
    # A closed form, or a search that begins there, would have found a seed that is well inside the limits.
    cdef bint would_know = setup.freedom or (setup.plan_count == 1 and setup.plans[0].cut_count == 0)
    cdef bint is_elsewhere = solutions.count > 0 and least_distance(solutions) > NEAR_MISS
    if outside > 0 or (would_know and is_elsewhere and outside < -NEAR_MISS):
        return False
    cdef Errors errors = errors_at(problem, problem.seed)
    return max(errors.position, errors.orientation) < CONVERGED


cdef void solve_exactly(const Problem* problem, Solutions* solutions, Answer* answer) noexcept nogil:
    """If there are solutions, the status is SOLVED or REJECTED."""
    find_exact(problem, solutions)
    if is_there_already(problem, solutions):
        insert(problem, problem.seed, 0, 0, solutions)
    answer.status = NOT_CONVERGED
    if solutions.count == 0:
        return
    answer_with(problem, ranked(solutions, 0).q, SOLVED, answer)
    if not accepts(problem.filter, answer.q):
        answer.status = SOLVED if find_accepted(problem, solutions, answer.q) else REJECTED
        answer.errors = errors_at(problem, answer.q)
    if answer.status == SOLVED and answer.errors.used > 1:
        answer.status = NOT_CONVERGED  # the tolerances are finer than the arithmetic


cdef void solve_in_tolerances(const Problem* problem, Solutions* solutions, Answer* answer) noexcept nogil:
    """`solutions` are the exact ones, all refused. If there are any, `answer` holds the nearest."""
    cdef double[MAX_JOINTS] closest, q
    cdef bint was_refused = solutions.count > 0
    cdef int rank
    if not (was_refused or problem.setup.explains or may_be_within_tolerance(problem, solutions)):
        answer_with(problem, problem.rest, NOT_CONVERGED, answer)
        return
    if not was_refused or widest_residual(problem.setup) > NEAR_MISS:
        find_closest(problem, closest, solutions)
    if solutions.count == 0:
        answer_with(problem, problem.rest, NOT_CONVERGED, answer)
        if problem.setup.explains:
            answer_with(problem, closest, NOT_CONVERGED, answer)
            answer.status = diagnose(problem, solutions, answer)
        return
    if not was_refused:
        answer_with(problem, ranked(solutions, 0).q, SOLVED, answer)
        if accepts(problem.filter, answer.q):
            return
        for rank in range(solutions.count):  # none of them has been asked about yet
            ranked(solutions, rank).residual = 1 if rank else 0
    if dodge_within_tolerances(problem, solutions, q):
        answer_with(problem, q, SOLVED, answer)
    else:
        answer.status = REJECTED


cdef bint reach_position(Problem* problem, Answer* answer) noexcept nogil:
    """Solve for it alone. If it is met only within its tolerance, the target moves to where it is met."""
    cdef Problem position = problem[0]
    position.setup, position.filter = problem.setup.position_only, NULL
    solve(&position, answer)
    if answer.status == SOLVED and answer.errors.position > EXACT * problem.setup.size:
        problem.target.p = sub(problem.target.p, rotate(&problem.target, error_at(&position, answer.q).v))
    return answer.status == SOLVED


cdef void solve_position_first(const Problem* problem, Solutions* solutions, Answer* answer) noexcept nogil:
    cdef Problem attainable = problem[0], position = problem[0]
    cdef Solutions turned
    cdef double[MAX_JOINTS] q
    cdef Answer refused = answer[0], placed
    cdef int rank
    if not reach_position(&attainable, answer):
        answer.errors = errors_at(problem, answer.q)
        return
    find_closest_turns(&attainable, answer.q, &turned)
    if solutions.count:
        answer[0] = refused
    else:
        answer_with(problem, ranked(&turned, least_turned(problem, &turned)).q, SOLVED, answer)
        if accepts(problem.filter, answer.q):
            return
    for rank in range(solutions.count):
        insert(problem, ranked(solutions, rank).q, 0, 0, &turned)
    answer.status = REJECTED
    if dodge_by_turning(&attainable, &turned, q):
        answer_with(problem, q, SOLVED, answer)
        return
    position.setup = problem.setup.position_only  # then any orientation will have to do
    solve(&position, &placed)
    if placed.status == SOLVED:
        answer_with(problem, placed.q, SOLVED, answer)


cdef void solve(const Problem* problem, Answer* answer) noexcept nogil:
    cdef Solutions solutions
    solve_exactly(problem, &solutions, answer)
    if answer.status == SOLVED:
        return
    if answer.status == NOT_CONVERGED and solutions.count and not problem.setup.position_only:
        return
    if problem.setup.position_only:
        solutions.count *= answer.status == REJECTED
        solve_position_first(problem, &solutions, answer)
    else:
        solve_in_tolerances(problem, &solutions, answer)


cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil:
    prepare(problem, False)
    solve(problem, answer)


cdef void solve_nearby(Problem* problem, Answer* answer) noexcept nogil:
    cdef Setup setup = problem.setup[0], position_only
    cdef Problem nearby = problem[0]
    cdef Solutions none
    setup.method, setup.explains, nearby.setup = NEWTON, False, &setup
    prepare(&nearby, False)
    clear(&none)
    if setup.position_only:
        position_only = setup.position_only[0]
        position_only.method, position_only.explains, setup.position_only = NEWTON, False, &position_only
        solve_position_first(&nearby, &none, answer)
    else:
        solve_in_tolerances(&nearby, &none, answer)


cdef void list_position_first(Problem* problem, Solutions* solutions) noexcept nogil:
    """The branches that turn as little as any."""
    cdef Problem attainable = problem[0]
    cdef Solutions turned
    cdef Answer placed
    cdef int rank
    attainable.wants_all = False
    if not reach_position(&attainable, &placed):
        return
    find_closest_turns(&attainable, placed.q, &turned)
    cdef int first = least_turned(problem, &turned)
    cdef double most = ranked(&turned, first).residual + problem.setup.turn.widest
    for rank in range(first, turned.count):
        if ranked(&turned, rank).residual <= most:
            insert(problem, ranked(&turned, rank).q, 0, 1e-2, solutions)


cdef inline double tightest(const Tolerance* tolerance) noexcept nogil:
    return min(tolerance.each.x, tolerance.each.y, tolerance.each.z)


cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double[MAX_JOINTS] closest
    prepare(problem, True)
    find_exact(problem, solutions)
    if solutions.count == 0:
        if setup.position_only:
            list_position_first(problem, solutions)
        elif may_be_within_tolerance(problem, solutions):
            find_closest(problem, closest, solutions)
        return

    cdef double safe = min(tightest(&setup.shift) / setup.size, tightest(&setup.turn))
    cdef Solution* solution
    cdef int rank, kept = 0
    for rank in range(solutions.count):
        solution = ranked(solutions, rank)
        if solution.residual < safe or errors_at(problem, solution.q).used <= 1:
            solutions.order[kept] = solutions.order[rank]
            kept += 1
    solutions.count = kept
