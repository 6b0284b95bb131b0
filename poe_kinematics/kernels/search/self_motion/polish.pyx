"""From a rough point of a self-motion to a solution in the list."""

from ...algebra.vectors cimport MAX_JOINTS
from ...limits cimport clamp
from ...problem cimport EXACT, Problem, copy
from ...solutions cimport Solutions, insert, least_distance, note_miss, ranked
from ..newton cimport converge_to, weakest_direction
from ..residual cimport Local, linearise
from .descent cimport descend

cdef double CLOSE_ENOUGH = 1e-2  # a residual from which to descend
cdef double SAME = 1e-4
cdef double BEYOND_TWIN = 0.15  # from so far out, Newton–Raphson comes to the twin first


cdef void polish(const Problem* problem, double* q, Solutions* solutions) noexcept nogil:
    cdef Local local
    cdef double residual = converge_to(CLOSE_ENOUGH, problem, q, 0, True, 3, &local)
    if residual < CLOSE_ENOUGH:
        residual = descend(problem, q, &local, least_distance(solutions))
    if residual <= EXACT:
        insert(problem, q, residual, SAME, solutions)
    else:
        note_miss(problem, q, residual, solutions)


cdef void polish_twin(const Problem* problem, double least_sensitivity, Solutions* solutions) noexcept nogil:
    cdef double[MAX_JOINTS] nearest, direction, q
    cdef Local local
    cdef int j, side
    if solutions.count == 0:
        return
    copy(problem, ranked(solutions, 0).q, nearest)
    linearise(problem, nearest, False, &local)
    cdef double sensitivity = weakest_direction(problem, &local, direction)
    for side in range(2 if sensitivity > least_sensitivity else 0):
        for j in range(problem.setup.arm.dof):
            q[j] = nearest[j] + (2 * side - 1) * BEYOND_TWIN * direction[j] / sensitivity
        clamp(problem.setup, q, 0)
        converge_to(1e-6, problem, q, 0, True, 3, &local)
        polish(problem, q, solutions)
