"""Why a goal was not met. The question is asked again with the limits taken away."""

from libc.math cimport INFINITY, fabs

from ..algebra.vectors cimport MAX_JOINTS, Twist, Vec, dot, norm, sub
from ..forward cimport BASE, jacobian_at, pose_at
from ..limits cimport excess, unwind
from ..problem cimport POSITION, Problem, Setup, bit, copy
from ..scratch cimport borrow, give_back
from ..solutions cimport Solutions, ranked
from .inexact.closest cimport find_closest
from .inexact.least_error cimport minimise_error
from .residual cimport errors_at
from .restarts cimport restart_point
from .strategy cimport beyond_reach, find_exact, prepare


cdef void take_limits_away(const Setup* setup, Setup* free) noexcept nogil:
    cdef int j
    free[0] = setup[0]
    for j in range(setup.arm.dof):
        if not setup.fixed & bit(j):
            free.lower[j], free.upper[j] = -INFINITY, INFINITY
    if setup.sliding & ~setup.fixed:
        free.reach = INFINITY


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
    minimise_error(&problem, q, NULL)
    cdef Vec miss = sub(problem.target.p, pose_at(&setup.arm, q).p)
    if errors_at(&problem, q).used <= 1:
        return True
    restart_point(&problem, 1, INFINITY, q)  # in an ordinary posture, does any joint move the tip that way?
    jacobian_at(&setup.arm, q, BASE, J)
    for j in range(setup.arm.dof):
        if not setup.fixed & bit(j) and fabs(dot(J[j].v, miss)) > 1e-3 * norm(J[j].v) * norm(miss):
            return False
    return True


cdef Status cause(
    const Problem* problem, const Setup* setup, Solutions* found, Answer* answer
) noexcept nogil:
    """`setup` is the problem's, without its limits."""
    cdef Problem unlimited = problem[0]
    cdef double[MAX_JOINTS] closest
    unlimited.setup = setup
    copy(problem, answer.q, unlimited.seed)
    prepare(&unlimited, setup.freedom == 0)
    unlimited.deadline = problem.deadline
    if beyond_reach(problem) and beyond_reach(&unlimited):
        return OUT_OF_REACH
    cdef bint certain = find_exact(&unlimited, found)
    if found.count == 0 and setup.is_short:
        find_closest(&unlimited, closest, found)
    if found.count:
        return OUTSIDE_LIMITS if limits_are_to_blame(problem, found, answer) else NOT_CONVERGED
    if beyond_reach(problem):
        return OUT_OF_REACH
    if not certain:
        return NOT_CONVERGED
    return OUTSIDE_SUBSPACE if setup.is_short and is_off_subspace(&unlimited, closest) else OUT_OF_REACH


cdef Status diagnose(const Problem* problem, Answer* answer) noexcept nogil:
    cdef Setup* free = <Setup*> borrow(problem.scratch, sizeof(Setup))
    take_limits_away(problem.setup, free)
    cdef Status status = cause(problem, free, <Solutions*> borrow(problem.scratch, sizeof(Solutions)), answer)
    give_back(problem.scratch, free)
    return status
