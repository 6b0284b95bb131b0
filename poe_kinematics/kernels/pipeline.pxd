from .problem cimport Problem
from .search.diagnosis cimport Answer
from .solutions cimport Solutions

# Both need only the problem's setup, target and seed, and fill in the rest.
# Write the solution nearest the seed, or else the closest attainable configuration and the reason.
cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil
# Overwrite `solutions` with all that are within the limits and tolerances; of a continuum, a sample.
cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil
