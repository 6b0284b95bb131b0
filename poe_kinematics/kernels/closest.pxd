from .problem cimport Problem
from .solutions cimport Solutions

cdef bint within_tolerance(const Problem* problem, const double* q) noexcept nogil
cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil
