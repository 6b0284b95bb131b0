from ..problem cimport Problem
from ..solutions cimport Solutions
from .newton cimport Errors

cdef bint within_tolerance(const Problem* problem, Errors errors) noexcept nogil
cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil
