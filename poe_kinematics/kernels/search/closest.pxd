from .newton cimport Errors
from ..problem cimport Problem
from ..solutions cimport Solutions

cdef bint within_tolerance(const Problem* problem, Errors errors) noexcept nogil
cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil
