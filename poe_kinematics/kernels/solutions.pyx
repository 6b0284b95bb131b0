"""The list of solutions: each branch once, nearest first."""

from libc.math cimport fabs, rint

from .limits cimport TURN, excess
from .problem cimport NEAR_MISS, Problem, bit, copy, distance


cdef bint alike(const Problem* problem, const double* a, const double* b, double radius) noexcept nogil:
    cdef double gap
    cdef int j
    for j in reversed(range(problem.setup.arm.dof)):  # branches often share their first joints
        gap = fabs(a[j] - b[j])
        if gap > radius and gap >= TURN - radius and problem.setup.periodic & bit(j):
            gap = fabs(gap - TURN * rint(gap / TURN))
        if not gap <= radius:
            return False
    return True


cdef bint insert(
    const Problem* problem, const double* q, double residual, double radius, Solutions* solutions
) noexcept nogil:
    cdef double away = distance(problem, q)
    cdef int rank, slot = solutions.count, count = solutions.count
    cdef Solution* twin
    for rank in range(solutions.count if radius > 0 else 0):
        twin = ranked(solutions, rank)
        if alike(problem, q, twin.q, radius):
            if residual > 100 * twin.residual + 1e-12:
                return False
            if away >= twin.distance and twin.residual <= 100 * residual + 1e-12:
                return False
            slot = take_out(solutions, rank)
            break
    if slot == MAX_SOLUTIONS:
        if away >= ranked(solutions, slot - 1).distance:
            return False
        slot = take_out(solutions, slot - 1)

    solutions.stored[slot].distance, solutions.stored[slot].residual = away, residual
    solutions.stored[slot].is_refused = False
    copy(problem, q, solutions.stored[slot].q)
    rank = solutions.count
    while rank > 0 and ranked(solutions, rank - 1).distance > away:
        solutions.order[rank] = solutions.order[rank - 1]
        rank -= 1
    solutions.order[rank] = slot
    solutions.count += 1
    return solutions.count > count


cdef void remove(Solutions* solutions, int rank) noexcept nogil:
    """The last slot moves into the gap, since insert takes the one after it."""
    cdef int slot = take_out(solutions, rank)
    solutions.stored[slot] = solutions.stored[solutions.count]
    for rank in range(solutions.count):
        if solutions.order[rank] == solutions.count:
            solutions.order[rank] = slot


cdef void note_miss(
    const Problem* problem, const double* q, double miss, Solutions* solutions
) noexcept nogil:
    cdef int j
    solutions.miss = min(solutions.miss, miss)
    if miss >= NEAR_MISS or distance(problem, q) >= solutions.near_miss.distance:
        return
    for j in range(problem.setup.arm.dof):
        if excess(problem.setup, j, q[j]) >= NEAR_MISS:
            return
    solutions.near_miss.distance, solutions.near_miss.residual = distance(problem, q), miss
    copy(problem, q, solutions.near_miss.q)


cdef inline int take_out(Solutions* solutions, int rank) noexcept nogil:
    """Returns the slot that is now vacant."""
    cdef int later, slot = solutions.order[rank]
    solutions.count -= 1
    for later in range(rank, solutions.count):
        solutions.order[later] = solutions.order[later + 1]
    return slot
