"""When nothing meets the goal exactly: how close can the arm come, and is that within the tolerances?"""

from libc.math cimport INFINITY

from ..algebra.vectors cimport MAX_JOINTS
from ..analytic.candidates cimport find_candidates, values_of
from ..analytic.loop cimport Candidates
from ..limits cimport clamp, unwind
from ..problem cimport EXACT, NEAR_MISS, NEWTON, Problem, Setup, copy, distance, out_of_time
from ..solutions cimport Solutions, insert, ranked
from .least_error cimport minimise_error
from .newton cimport Errors, errors_at
from .restarts cimport restart_point

cdef int RESTARTS = 8  # for an arm without a full list of candidates
cdef int NEAR_MISS_RESTARTS = 24

ctypedef struct Best:
    double residual
    double* q


cdef bint within_tolerance(const Problem* problem, Errors errors) noexcept nogil:
    cdef const Setup* setup = problem.setup
    return errors.position <= setup.position_tolerance and errors.orientation <= setup.orientation_tolerance


cdef void try_from(const Problem* problem, double* q, Best* best, Solutions* solutions) noexcept nogil:
    cdef double residual = minimise_error(problem, q)
    if within_tolerance(problem, errors_at(problem, q)):
        insert(problem, q, residual, 1e-3, solutions)
    cdef double tie = 1e-6 * min(residual, 1)  # mirror branches often come equally close
    if residual < best.residual - tie or (
        residual < best.residual + tie and distance(problem, q) < distance(problem, best.q)
    ):
        best.residual = residual
        copy(problem, q, best.q)


cdef void try_others(const Problem* problem, Best* best, Solutions* solutions) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double[MAX_JOINTS] q
    cdef Candidates found
    cdef int i
    found.count = 0
    if setup.plan_count:  # with endless slack, every branch gives its nearest miss
        find_candidates(problem, &setup.plans[0], problem.rest, 0, INFINITY, &found)
    for i in range(found.count):
        values_of(&found, i, q)
        unwind(problem, q)
        clamp(setup, q, 0)
        try_from(problem, q, best, solutions)
    if found.count and setup.freedom == 0 and setup.plans[0].cut_count == 0:
        return
    for i in range(NEAR_MISS_RESTARTS):
        if out_of_time(problem) or (i >= RESTARTS and not EXACT < best.residual < 0.1 * NEAR_MISS):
            break
        restart_point(problem, i + 1, INFINITY, q)
        try_from(problem, q, best, solutions)


cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil:
    cdef Best best = Best(INFINITY, closest)
    cdef double[MAX_JOINTS] q
    cdef int rank, kept = 0
    copy(problem, problem.rest, closest)
    copy(problem, problem.rest, q)
    try_from(problem, q, &best, solutions)
    if problem.setup.method != NEWTON:
        try_others(problem, &best, solutions)

    if best.residual <= EXACT:  # a true solution after all, and near misses do not compete with one
        for rank in range(solutions.count):
            if ranked(solutions, rank).residual <= 5 * EXACT:
                solutions.order[kept] = solutions.order[rank]
                kept += 1
        solutions.count = kept
