from ..problem cimport Problem

cdef double minimise_error(const Problem* problem, double* q) noexcept nogil
