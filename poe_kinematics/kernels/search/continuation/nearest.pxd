from ...problem cimport Problem
from ...solutions cimport Solutions

# With one joint to spare: add the nearest legal point of the self-motion, and others that come close.
cdef void add_nearest_on_curves(const Problem* problem, Solutions* solutions) noexcept nogil
