from ..problem cimport Problem

# Move q downhill, within the limits, to a local minimum of the error. Returns the residual there.
cdef double minimise_error(const Problem* problem, double* q) noexcept nogil
