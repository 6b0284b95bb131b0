"""The starts of a search for the least error."""

from libc.math cimport INFINITY

from ...analytic.candidates cimport find_candidates, values_of
from ...limits cimport clamp, unwind
from ...problem cimport NEWTON, Problem, Setup, copy, out_of_time
from ..restarts cimport restart_point


cdef void begin_starts(const Problem* problem, double slack, Starts* starts) noexcept nogil:
    cdef const Setup* setup = problem.setup
    starts.taken = starts.restarts = starts.found.count = 0
    if setup.plan_count and setup.method != NEWTON:
        find_candidates(problem, &setup.plans[0], problem.rest, 0, slack, &starts.found)


cdef bint next_start(const Problem* problem, Starts* starts, int restarts, double* q) noexcept nogil:
    starts.taken += 1
    if starts.taken == 1:
        copy(problem, problem.rest, q)
    elif starts.taken - 2 < starts.found.count:
        values_of(&starts.found, starts.taken - 2, q)
        unwind(problem, q)
        clamp(problem.setup, q, 0)
    elif starts.restarts < restarts and problem.setup.method != NEWTON and not out_of_time(problem):
        starts.restarts += 1
        restart_point(problem, starts.restarts, INFINITY, q)
    else:
        return False
    return True
