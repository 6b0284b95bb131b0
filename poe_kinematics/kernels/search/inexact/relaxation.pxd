from ...problem cimport Problem
from ...solutions cimport Solutions

# Write a configuration within the tolerances that the filter accepts, and return whether it has found one.
# It is one of the `origins`, or lies around one: the nearest that will do.
cdef bint relax_within_tolerances(const Problem* problem, Solutions* origins, double* q) noexcept nogil
# The same where the position comes first, from find_closest_turns: the least turn that will do.
cdef bint relax_orientation(const Problem* problem, Solutions* origins, double* q) noexcept nogil
