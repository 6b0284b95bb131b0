from ..problem cimport Problem
from ..solutions cimport Solutions

cdef void prepare(Problem* problem, bint wants_all) noexcept nogil
cdef bint beyond_reach(const Problem* problem) noexcept nogil
cdef bint find_exact(const Problem* problem, Solutions* solutions) noexcept nogil
