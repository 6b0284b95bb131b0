"""The one pipeline: goal and seed → candidates → polish → limits → nearest first, or else why not."""

from libc.math cimport INFINITY, fabs

from .closest cimport find_closest, within_tolerance
from .exact cimport beyond_reach, find_exact
from .forward cimport BASE, MAX_JOINTS, jacobian_at, pose_at
from .geometry cimport Twist, Vec, dot, norm, sub
from .limits cimport clamp, excess, unwind
from .newton cimport approach, errors_at
from .problem cimport CONVERGED, POSITION, Problem, Setup, bit, copy, now
from .search cimport restart_point
from .solutions cimport Solutions, ranked


cdef inline void begin(Problem* problem, bint wants_all) noexcept nogil:
    problem.wants_all = wants_all
    problem.deadline = now() + problem.setup.timeout if problem.setup.timeout > 0 else INFINITY
    copy(problem, problem.seed, problem.rest)
    clamp(problem.setup, problem.rest, 0)


cdef Setup without_limits(const Setup* setup) noexcept nogil:
    cdef Setup free = setup[0]
    cdef int j
    for j in range(setup.arm.dof):
        if not setup.fixed & bit(j):
            free.lower[j], free.upper[j] = -INFINITY, INFINITY
    if setup.sliding & ~setup.fixed:
        free.reach = INFINITY
    return free


cdef bint limits_are_to_blame(const Problem* problem, Solutions* unlimited, Answer* answer) noexcept nogil:
    """Of the solutions without limits, find the one that breaks them least, and its worst joint."""
    cdef double least = INFINITY, outside
    cdef double* q
    cdef int rank, j
    for rank in range(unlimited.count):
        q = ranked(unlimited, rank).q
        outside = unwind(problem, q)
        if outside < least:
            least = outside
            for j in range(problem.setup.arm.dof):
                if excess(problem.setup, j, q[j]) == outside:
                    answer.joint, answer.needed = j, q[j]
    return 0 < least < INFINITY


cdef bint is_off_subspace(const Problem* unlimited, const double* closest) noexcept nogil:
    """For a short arm: the position is fine but not with this orientation, or it is off the arm's plane."""
    cdef Setup setup = unlimited.setup[0]
    cdef Problem problem = unlimited[0]
    cdef double[MAX_JOINTS] q
    cdef Twist[MAX_JOINTS] J
    cdef int j
    setup.goal, problem.setup = POSITION, &setup
    copy(&problem, closest, q)
    approach(&problem, q)
    cdef Vec miss = sub(problem.target.p, pose_at(&setup.arm, q).p)
    if norm(miss) <= setup.position_tolerance:
        return True
    restart_point(&problem, 1, INFINITY, q)  # in an ordinary posture, does any joint move the tip that way?
    jacobian_at(&setup.arm, q, BASE, J)
    for j in range(setup.arm.dof):
        if not setup.fixed & bit(j) and fabs(dot(J[j].v, miss)) > 1e-3 * norm(J[j].v) * norm(miss):
            return False
    return True


cdef Status diagnose(const Problem* problem, Solutions* scratch, Answer* answer) noexcept nogil:
    """Why answer.q, the closest configuration, is not a solution."""
    cdef Setup setup = without_limits(problem.setup)
    cdef Problem unlimited = problem[0]
    cdef double[MAX_JOINTS] closest
    unlimited.setup = &setup
    copy(problem, answer.q, unlimited.seed)
    begin(&unlimited, setup.freedom == 0)
    unlimited.deadline = problem.deadline
    if beyond_reach(problem) and beyond_reach(&unlimited):
        return OUT_OF_REACH
    cdef bint certain = find_exact(&unlimited, scratch)
    if scratch.count == 0 and setup.is_short:
        find_closest(&unlimited, closest, scratch)
    if scratch.count:
        return OUTSIDE_LIMITS if limits_are_to_blame(problem, scratch, answer) else NOT_CONVERGED
    if beyond_reach(problem):
        return OUT_OF_REACH
    if not certain:
        return NOT_CONVERGED
    return OUTSIDE_SUBSPACE if setup.is_short and is_off_subspace(&unlimited, closest) else OUT_OF_REACH


cdef inline bint keep_if_tolerable(const Problem* problem, const double* q, Answer* answer) noexcept nogil:
    copy(problem, q, answer.q)
    answer.errors = errors_at(problem, q)
    return (
        answer.errors.position <= problem.setup.position_tolerance
        and answer.errors.orientation <= problem.setup.orientation_tolerance
    )


cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil:
    cdef Solutions solutions
    cdef double[MAX_JOINTS] closest
    begin(problem, False)
    answer.status, answer.joint, answer.needed = SOLVED, 0, 0
    # An arm that is there already stays put, to the last digit, even at a singularity.
    if keep_if_tolerable(problem, problem.rest, answer) and max(answer.errors.position, answer.errors.orientation) < CONVERGED:
        if is_legal(problem):
            return

    find_exact(problem, &solutions)
    if solutions.count and keep_if_tolerable(problem, ranked(&solutions, 0).q, answer):
        return
    if solutions.count:  # the tolerances are finer than the arithmetic
        answer.status = NOT_CONVERGED
        return
    find_closest(problem, closest, &solutions)
    if solutions.count:
        copy(problem, ranked(&solutions, 0).q, closest)
    if not keep_if_tolerable(problem, closest, answer):
        answer.status = diagnose(problem, &solutions, answer)


cdef inline bint is_legal(const Problem* problem) noexcept nogil:
    cdef int j
    for j in range(problem.setup.arm.dof):
        if problem.seed[j] != problem.rest[j]:
            return False
    return True


cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil:
    cdef double[MAX_JOINTS] closest
    cdef int rank, kept = 0
    begin(problem, True)
    find_exact(problem, solutions)
    if solutions.count == 0 and not beyond_reach(problem):
        find_closest(problem, closest, solutions)
        return
    cdef double safe = min(problem.setup.position_tolerance / problem.setup.size, problem.setup.orientation_tolerance)
    for rank in range(solutions.count):
        if ranked(solutions, rank).residual < safe or within_tolerance(problem, ranked(solutions, rank).q):
            solutions.order[kept] = solutions.order[rank]
            kept += 1
    solutions.count = kept
