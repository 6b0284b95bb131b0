# Where a search for the least error starts from: the seed, each branch's nearest miss, then restarts.

from ...analytic.loop cimport Candidates
from ...problem cimport Problem

ctypedef struct Starts:
    Candidates found
    int taken  # how many have been handed out
    int restarts  # of those

# With `slack`, the branches are those that miss by no more.
cdef void begin_starts(const Problem* problem, double slack, Starts* starts) noexcept nogil
# Write the next one, which is within the limits. False once `restarts` of those have been used.
cdef bint next_start(const Problem* problem, Starts* starts, int restarts, double* q) noexcept nogil
