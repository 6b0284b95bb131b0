from ..problem cimport Problem
from ..solutions cimport Solutions

# Complete a problem that has its setup, target and seed. This starts the timeout.
cdef void prepare(Problem* problem, bint wants_all) noexcept nogil
# Whether the target is farther away than setup.reach allows. False proves nothing.
cdef bint beyond_reach(const Problem* problem) noexcept nogil
# For a redundant arm, and a problem that wants all: add ik_all's even sample.
cdef void add_sample(const Problem* problem, Solutions* solutions) noexcept nogil
# Overwrite `solutions` with the exact ones within the limits.
# Returns whether an empty list means that there is no solution, rather than that none was found.
cdef bint find_exact(const Problem* problem, Solutions* solutions) noexcept nogil
