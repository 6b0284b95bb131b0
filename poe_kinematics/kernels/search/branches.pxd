from ..problem cimport Problem
from ..solutions cimport Solutions

# Add the first plan's solutions, polished and within the limits. Returns whether these are certainly all.
# Unless the problem wants all, it may skip those that are not the nearest.
cdef bint add_branches(const Problem* problem, Solutions* solutions) noexcept nogil
