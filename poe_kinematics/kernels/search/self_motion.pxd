from ..problem cimport Problem
from .newton cimport Local

cdef double slide(const Problem* problem, double* q, Local* local) noexcept nogil
