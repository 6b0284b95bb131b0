from .problem cimport Problem
from .search.diagnosis cimport Answer
from .solutions cimport Solutions

cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil
cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil
