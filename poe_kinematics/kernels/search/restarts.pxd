from ..problem cimport Problem
from ..solutions cimport Solutions

cdef extern from *:
    """
    #define CLOSE_BY 0.3  /* a solution this near leaves so little room that a few restarts cover it */
    """
    const double CLOSE_BY

ctypedef struct Span:
    double low, high

cdef Span span_within(const Problem* problem, int joint, double radius) noexcept nogil
cdef void restart_point(const Problem* problem, int number, double radius, double* q) noexcept nogil
cdef void settle(const Problem* problem, double* q, bint slides, Solutions* solutions) noexcept nogil
cdef void search_from_restarts(const Problem* problem, int restarts, Solutions* solutions) noexcept nogil
