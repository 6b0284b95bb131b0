# No jump for a gain that nobody could see: a near miss may take the place of a solution that is farther away.

from ...problem cimport Problem
from ...solutions cimport Solutions

# Write a legal, accepted configuration that is as good as the solution `rival`, and return whether there is
# one from which that would be a jump. `rival` is NULL if there is no solution.
# `exact` is what the search for exact solutions has left.
cdef bint find_near_miss(
    const Problem* problem, const Solutions* exact, const double* rival, double* q
) noexcept nogil
