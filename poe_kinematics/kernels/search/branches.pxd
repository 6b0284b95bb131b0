from ..problem cimport Problem
from ..solutions cimport Solutions

cdef bint add_branches(const Problem* problem, Solutions* solutions) noexcept nogil
