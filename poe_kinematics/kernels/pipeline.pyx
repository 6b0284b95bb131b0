"""The one pipeline: candidates → polish → limits → filter → the nearest.

Only if no exact solution comes through are the tolerances used. If they do not help, it asks why not.
Last, a near miss takes the place of an answer that would be a needless jump.
"""

from .algebra.vectors cimport MAX_JOINTS, rotate, sub
from .filter cimport accepts
from .problem cimport CONVERGED, EXACT, NEAR_MISS, NEWTON, Problem, Setup, copy, distance
from .scratch cimport borrow, give_back
from .search.diagnosis cimport NOT_CONVERGED, REJECTED, SOLVED, Answer, Status, diagnose
from .search.inexact.closest cimport find_closest, may_be_within_tolerance
from .search.inexact.relaxation cimport relax_orientation, relax_within_tolerances
from .search.inexact.near_miss cimport find_near_miss
from .search.inexact.position_first cimport find_closest_turns, least_turned
from .search.inexact.tolerances cimport has_room, tightest
from .search.residual cimport Errors, error_at, errors_at
from .search.self_motion.accepted cimport find_accepted
from .search.self_motion.rest cimport go_to_rest
from .search.strategy cimport find_exact, prepare
from .solutions cimport Solution, Solutions, clear, insert, least_distance, ranked, remove


cdef inline void answer_with(
    const Problem* problem, const double* q, Status status, Answer* answer
) noexcept nogil:
    copy(problem, q, answer.q)
    answer.status, answer.errors, answer.joint, answer.needed = status, errors_at(problem, q), 0, 0


cdef inline Solutions* new_solutions(const Problem* problem) noexcept nogil:
    """Empty, and borrowed from the problem's scratch space."""
    cdef Solutions* solutions = <Solutions*> borrow(problem.scratch, sizeof(Solutions))
    clear(solutions)
    return solutions


cdef inline bint is_there_already(const Problem* problem, Solutions* solutions) noexcept nogil:
    """Then the arm stays put, although at a double root the solvers would give only eight digits."""
    if least_distance(solutions) > NEAR_MISS or distance(problem, problem.rest) > 0:
        return False
    cdef Errors errors = errors_at(problem, problem.seed)
    return max(errors.position, errors.orientation) < CONVERGED


cdef void answer_with_nearest(
    const Problem* problem, Solutions* solutions, bint may_search, Answer* answer
) noexcept nogil:
    """If the filter refuses that, an exact one that it accepts is searched for."""
    cdef int rank
    answer_with(problem, ranked(solutions, 0).q, SOLVED, answer)
    if not accepts(problem.filter, answer.q):
        answer.status, ranked(solutions, 0).is_refused = REJECTED, True
    if answer.status == REJECTED and may_search and problem.setup.method != NEWTON:
        if find_accepted(problem, solutions, answer.q):
            answer.status, answer.errors = SOLVED, errors_at(problem, answer.q)
        for rank in range(solutions.count):  # only a failure leaves them of any use
            ranked(solutions, rank).is_refused = ranked(solutions, rank).residual <= EXACT
        solutions.clear_radius = 0  # the edge of what is accepted is one more limit
    if answer.status == SOLVED and answer.errors.used > 1:
        answer.status = NOT_CONVERGED  # the tolerances are finer than the arithmetic


cdef void solve_exactly(const Problem* problem, Solutions* solutions, Answer* answer) noexcept nogil:
    find_exact(problem, solutions)
    if is_there_already(problem, solutions):
        insert(problem, problem.seed, 0, 0, solutions)
    answer.status = NOT_CONVERGED
    if solutions.count:
        answer_with_nearest(problem, solutions, True, answer)


cdef void solve_in_tolerances(const Problem* problem, Solutions* solutions, Answer* answer) noexcept nogil:
    """`solutions` are the exact ones, all refused. If there are any, `answer` holds the nearest."""
    cdef bint is_on_curve, explains = problem.setup.explains
    cdef double[MAX_JOINTS] q
    if solutions.count == 0:
        if explains or may_be_within_tolerance(problem, solutions):
            find_closest(problem, q, solutions)
        if solutions.count:
            is_on_curve = problem.setup.freedom and ranked(solutions, 0).residual <= EXACT
            answer_with_nearest(problem, solutions, is_on_curve, answer)
        else:
            answer_with(problem, <const double*> q if explains else problem.rest, NOT_CONVERGED, answer)
            answer.status = diagnose(problem, answer) if explains else NOT_CONVERGED
    elif has_room(problem.setup):
        find_closest(problem, q, solutions)
    if answer.status == REJECTED and relax_within_tolerances(problem, solutions, q):
        answer_with(problem, q, SOLVED, answer)


cdef bint reach_position(Problem* problem, Answer* answer) noexcept nogil:
    """Solve for it alone. If it is met only within its tolerance, the target moves to where it is met."""
    cdef Problem position = problem[0]
    position.setup, position.filter = problem.setup.position_only, NULL
    solve(&position, answer)
    if answer.status == SOLVED and answer.errors.position > EXACT * problem.setup.size:
        problem.target.p = sub(problem.target.p, rotate(&problem.target, error_at(&position, answer.q).v))
    return answer.status == SOLVED


cdef void choose_turn(
    const Problem* problem, Solutions* solutions, Solutions* turned, Answer* answer
) noexcept nogil:
    cdef Problem attainable = problem[0], position = problem[0]
    cdef double[MAX_JOINTS] q
    cdef Answer refused = answer[0], placed
    cdef int rank
    if not reach_position(&attainable, answer):
        answer.errors = errors_at(problem, answer.q)
        return
    find_closest_turns(&attainable, answer.q, turned)
    if solutions.count:
        answer[0] = refused
    else:
        answer_with(problem, ranked(turned, least_turned(problem, turned)).q, SOLVED, answer)
        if accepts(problem.filter, answer.q):
            return
    for rank in range(solutions.count):
        insert(problem, ranked(solutions, rank).q, 0, 0, turned)
    answer.status = REJECTED
    if relax_orientation(&attainable, turned, q):
        answer_with(problem, q, SOLVED, answer)
        return
    position.setup = problem.setup.position_only  # then any orientation will have to do
    solve(&position, &placed)
    if placed.status == SOLVED:
        answer_with(problem, placed.q, SOLVED, answer)


cdef void solve_position_first(const Problem* problem, Solutions* solutions, Answer* answer) noexcept nogil:
    cdef Solutions* turned = new_solutions(problem)
    solutions.count *= answer.status == REJECTED
    solutions.clear_radius = 0
    choose_turn(problem, solutions, turned, answer)
    give_back(problem.scratch, turned)


cdef void solve(const Problem* problem, Answer* answer) noexcept nogil:
    cdef Solutions* solutions = new_solutions(problem)
    cdef double[MAX_JOINTS] q
    solve_exactly(problem, solutions, answer)
    if answer.status != SOLVED and problem.setup.position_only:
        solve_position_first(problem, solutions, answer)
    elif answer.status == REJECTED or solutions.count == 0:
        solve_in_tolerances(problem, solutions, answer)
    if find_near_miss(problem, solutions, answer.q if answer.status == SOLVED else NULL, q):
        answer_with(problem, q, SOLVED, answer)
    give_back(problem.scratch, solutions)


cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil:
    prepare(problem, False)
    solve(problem, answer)


cdef void solve_and_rest(Problem* problem, Answer* answer) noexcept nogil:
    solve_nearest(problem, answer)
    if problem.setup.has_rest_posture and answer.status == SOLVED:
        go_to_rest(problem, answer.q)
        answer.errors = errors_at(problem, answer.q)


cdef const Setup* from_seed_only(const Setup* setup, Setup* twin) noexcept nogil:
    twin[0] = setup[0]
    twin.method, twin.explains = NEWTON, False
    return twin


cdef void solve_nearby(Problem* problem, Answer* answer) noexcept nogil:
    cdef Setup* setups = <Setup*> borrow(problem.scratch, 2 * sizeof(Setup))
    cdef Problem nearby = problem[0]
    cdef Solutions* none = new_solutions(problem)
    nearby.setup = from_seed_only(problem.setup, &setups[0])
    prepare(&nearby, False)
    answer.status = NOT_CONVERGED
    if problem.setup.position_only:
        setups[0].position_only = from_seed_only(problem.setup.position_only, &setups[1])
        solve_position_first(&nearby, none, answer)
    else:
        solve_in_tolerances(&nearby, none, answer)
    give_back(problem.scratch, setups)


cdef void list_position_first(Problem* problem, Solutions* solutions) noexcept nogil:
    """The branches that turn as little as any."""
    cdef Problem attainable = problem[0]
    cdef Answer placed
    cdef int rank
    attainable.wants_all = False
    if not reach_position(&attainable, &placed):
        return
    cdef Solutions* turned = new_solutions(problem)
    find_closest_turns(&attainable, placed.q, turned)
    cdef int first = least_turned(problem, turned)
    cdef double most = ranked(turned, first).residual + problem.setup.turn.widest
    for rank in range(first, turned.count):
        if ranked(turned, rank).residual <= most:
            insert(problem, ranked(turned, rank).q, 0, 1e-2, solutions)
    solutions.clear_radius = 0
    give_back(problem.scratch, turned)


cdef void keep_within_tolerances(const Problem* problem, Solutions* solutions) noexcept nogil:
    """They may be finer than what counts as exact."""
    cdef const Setup* setup = problem.setup
    cdef double safe = min(tightest(&setup.shift) / setup.size, tightest(&setup.turn))
    cdef Solution* solution
    cdef int rank
    for rank in reversed(range(solutions.count)):
        solution = ranked(solutions, rank)
        if solution.residual >= safe and errors_at(problem, solution.q).used > 1:
            remove(solutions, rank)


cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil:
    cdef double[MAX_JOINTS] q
    prepare(problem, True)
    find_exact(problem, solutions)
    if solutions.count:
        keep_within_tolerances(problem, solutions)
    elif problem.setup.position_only:
        list_position_first(problem, solutions)
    elif may_be_within_tolerance(problem, solutions):
        find_closest(problem, q, solutions)
    if find_near_miss(problem, solutions, ranked(solutions, 0).q if solutions.count else NULL, q):
        insert(problem, q, 0, 0, solutions)
