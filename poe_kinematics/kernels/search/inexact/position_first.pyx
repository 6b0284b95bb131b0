"""The exact position, with the closest orientation: the least error, with the position made stiff."""

from libc.math cimport INFINITY

from ...algebra.vectors cimport MAX_JOINTS, Twist, Vec
from ...problem cimport EXACT, Problem, copy
from ...scratch cimport borrow, give_back
from ...solutions cimport Solutions, clear, insert, ranked
from ..newton cimport converge
from ..residual cimport Local, errors_at
from .least_error cimport minimise_error, stiffen
from .starts cimport Starts, begin_starts, next_start

cdef double STIFF = 1e3  # it leaves the position a millionth of the turn, for Newton's method to remove
cdef int RESTARTS = 28
cdef double SAME = 1e-3


cdef bint place(const Problem* problem, double* q) noexcept nogil:
    cdef Problem position = problem[0]
    cdef Local local
    position.setup = problem.setup.position_only
    return converge(&position, q, 0, True, 4, &local) <= EXACT or errors_at(&position, q).used <= 0.1


cdef bint turn_closer(const Problem* problem, double* q) noexcept nogil:
    cdef Twist stiffness = Twist(Vec(1, 1, 1), Vec(STIFF, STIFF, STIFF))
    stiffen(problem, q, &stiffness)
    return place(problem, q)


cdef double add(const Problem* problem, const double* q, Solutions* found) noexcept nogil:
    cdef double turn = errors_at(problem, q).orientation
    insert(problem, q, turn, 0, found)
    return turn


cdef void find_closest_turns(const Problem* problem, const double* placed, Solutions* found) noexcept nogil:
    cdef Twist stiffness = Twist(Vec(1, 1, 1), Vec(30, 30, 30))
    cdef Twist firm = Twist(Vec(1, 1, 1), Vec(5, 5, 5))
    cdef double[MAX_JOINTS] q
    cdef double least, residual, tie = problem.setup.turn.widest
    cdef Solutions* seen = <Solutions*> borrow(problem.scratch, sizeof(Solutions))
    cdef Starts* starts = <Starts*> borrow(problem.scratch, sizeof(Starts))
    clear(found)
    clear(seen)
    begin_starts(problem, INFINITY, starts)
    least = INFINITY
    while next_start(problem, starts, RESTARTS, q):
        # Some runs hold the position firmly. The others may trade it for a better turn, and get lost.
        residual = minimise_error(problem, q, &firm if starts.restarts % 2 else NULL)
        # A stiffer position only adds to the residual. A filter may have a use for the worse ones too.
        if insert(problem, q, residual, SAME, seen) and (residual < least + tie or problem.filter):
            if turn_closer(problem, q):
                least = min(least, add(problem, q, found))

    copy(problem, placed, q)  # those may all have gone where only the orientation is good
    minimise_error(problem, q, &stiffness)
    stiffness.v = Vec(STIFF, STIFF, STIFF)
    minimise_error(problem, q, &stiffness)
    if not place(problem, q):
        copy(problem, placed, q)
    add(problem, q, found)
    give_back(problem.scratch, seen)


cdef int least_turned(const Problem* problem, Solutions* found) noexcept nogil:
    cdef double least = INFINITY
    cdef int rank
    for rank in range(found.count):
        least = min(least, ranked(found, rank).residual)
    for rank in range(found.count):
        if ranked(found, rank).residual <= least + problem.setup.turn.widest:
            return rank
    return 0
