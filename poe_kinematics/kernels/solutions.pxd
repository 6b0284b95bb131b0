from libc.math cimport INFINITY

from .algebra.vectors cimport MAX_JOINTS
from .problem cimport Problem

cdef enum:
    MAX_SOLUTIONS = 400

ctypedef struct Solution:
    double distance, residual
    double q[MAX_JOINTS]

# Distinct configurations, nearest first. When it is full the farthest go.
ctypedef struct Solutions:
    int count
    int order[MAX_SOLUTIONS]
    Solution stored[MAX_SOLUTIONS]

cdef bint alike(const Problem* problem, const double* a, const double* b, double radius) noexcept nogil
cdef void insert(
    const Problem* problem, const double* q, double residual, double radius, Solutions* solutions
) noexcept nogil


cdef inline Solution* ranked(Solutions* solutions, int rank) noexcept nogil:
    return &solutions.stored[solutions.order[rank]]


cdef inline double least_distance(Solutions* solutions) noexcept nogil:
    return ranked(solutions, 0).distance if solutions.count else INFINITY
