from ...problem cimport Problem
from ...solutions cimport Solutions

# All are for a setup that has a `position_only`, and a target whose position the arm can reach.
# Move q to a place close by at which the position is exact. Returns whether it got there.
cdef bint place(const Problem* problem, double* q) noexcept nogil
# Move q to where the position is exact, and the turn is less than all around. Returns whether it got there.
cdef bint turn_closer(const Problem* problem, double* q) noexcept nogil
# Overwrite `found` with such configurations. A solution's residual is its orientation error.
# `placed` is one at the position.
cdef void find_closest_turns(const Problem* problem, const double* placed, Solutions* found) noexcept nogil
# The rank of the nearest among those that turn least, to within the orientation's tolerance.
cdef int least_turned(const Problem* problem, Solutions* found) noexcept nogil
