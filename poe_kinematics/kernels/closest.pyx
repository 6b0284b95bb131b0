"""When nothing meets the goal exactly: how close can the arm come, and is that within the tolerances?"""

from libc.math cimport INFINITY

from .candidates cimport find_candidates, values_of
from .forward cimport MAX_JOINTS
from .limits cimport clamp, unwind
from .loop cimport Candidates
from .newton cimport Errors, approach, errors_at
from .problem cimport NEWTON, Problem, Setup, copy, distance, out_of_time
from .search cimport restart_point
from .solutions cimport Solutions, insert

cdef int RESTARTS = 8  # for an arm without a full list of candidates

ctypedef struct Best:
    double residual
    double* q


cdef bint within_tolerance(const Problem* problem, const double* q) noexcept nogil:
    cdef Errors errors = errors_at(problem, q)
    return (
        errors.position <= problem.setup.position_tolerance
        and errors.orientation <= problem.setup.orientation_tolerance
    )


cdef void try_from(const Problem* problem, double* q, Best* best, Solutions* solutions) noexcept nogil:
    cdef double residual = approach(problem, q)
    if within_tolerance(problem, q):
        insert(problem, q, residual, 1e-3, solutions)
    cdef double tie = 1e-6 * min(residual, 1)  # mirror branches often come equally close
    if residual < best.residual - tie or (
        residual < best.residual + tie and distance(problem, q) < distance(problem, best.q)
    ):
        best.residual = residual
        copy(problem, q, best.q)


cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil:
    """Also adds to the solutions whatever it finds within the tolerances."""
    cdef const Setup* setup = problem.setup
    cdef Best best = Best(INFINITY, closest)
    cdef double[MAX_JOINTS] q
    cdef Candidates found
    cdef int i
    copy(problem, problem.rest, closest)
    copy(problem, problem.rest, q)
    try_from(problem, q, &best, solutions)
    if setup.method == NEWTON:
        return

    found.count = 0
    if setup.plan_count:  # with endless slack, every branch gives its nearest miss
        find_candidates(problem, &setup.plans[0], problem.rest, 0, INFINITY, &found)
    for i in range(found.count):
        values_of(&found, i, q)
        unwind(problem, q)
        clamp(setup, q, 0)
        try_from(problem, q, &best, solutions)
    if found.count == 0 or setup.freedom > 0 or setup.plans[0].cut_count:
        for i in range(RESTARTS):
            if out_of_time(problem):
                break
            restart_point(problem, i + 1, INFINITY, q)
            try_from(problem, q, &best, solutions)
