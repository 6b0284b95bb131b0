from .newton cimport Local
from ..problem cimport Problem

cdef double slide(const Problem* problem, double* q, Local* local) noexcept nogil
