from ..problem cimport Problem
from ..solutions cimport Solutions

cdef void sweep_for_nearest(const Problem* problem, Solutions* solutions) noexcept nogil
cdef void sweep_for_sample(const Problem* problem, Solutions* solutions) noexcept nogil
