from ...problem cimport Problem
from ...solutions cimport Solutions

# With two or more joints to spare, and a plan: add the nearest solution that it finds, and others it meets.
cdef void sweep_for_nearest(const Problem* problem, Solutions* solutions) noexcept nogil
# Add every legal branch of the first plan, at evenly spaced values of its one or two swept joints.
cdef void sweep_for_sample(const Problem* problem, Solutions* solutions) noexcept nogil
