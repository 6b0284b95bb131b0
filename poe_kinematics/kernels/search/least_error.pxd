from ..problem cimport Problem

cdef double approach(const Problem* problem, double* q) noexcept nogil
