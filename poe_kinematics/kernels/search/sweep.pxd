from ..problem cimport Problem
from ..solutions cimport Solutions

# For a redundant arm with a plan: add the nearest solution that it finds, and others met on the way.
cdef void sweep_for_nearest(const Problem* problem, Solutions* solutions) noexcept nogil
# Add every legal branch of the first plan, at evenly spaced values of the swept joints.
cdef void sweep_for_sample(const Problem* problem, Solutions* solutions) noexcept nogil
