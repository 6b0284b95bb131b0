from ...problem cimport Problem
from ...solutions cimport Solutions

# Write the legal configuration of least error that it finds, and add any that are within the tolerances.
# Unless the problem has a filter, those that are exact put the others out.
cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil
# After a search for exact solutions that has found none: a quick look at whether find_closest may add any.
cdef bint may_be_within_tolerance(const Problem* problem, const Solutions* exact) noexcept nogil
