from .problem cimport Problem
from .search.diagnosis cimport Answer
from .solutions cimport Solutions

# They need only the problem's setup, target, seed, filter and scratch, and fill in the rest.
# Write the accepted solution nearest the seed, or else the closest attainable configuration and the reason.
cdef void solve_nearest(Problem* problem, Answer* answer) noexcept nogil
# The same, and then spare joints go to the setup's rest posture, if it has one.
cdef void solve_and_rest(Problem* problem, Answer* answer) noexcept nogil
# As solve_nearest, but only from the seed, and content with the tolerances where an exact one is far away.
cdef void solve_nearby(Problem* problem, Answer* answer) noexcept nogil
# Overwrite `solutions` with all that are within the limits and tolerances; of a continuum, a sample.
# The filter must be NULL.
cdef void solve_all(Problem* problem, Solutions* solutions) noexcept nogil
