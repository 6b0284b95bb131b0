from ...problem cimport Problem
from ..residual cimport Local

# For a redundant arm: move q to a solution that is nearer to the seed than all around it, and return the
# residual there. q must be within the limits, and close to a solution. `local` must belong to it, and is
# left as it is at the end. It stops early, on a solution, once it sees that it will not beat `rival`.
cdef double descend(const Problem* problem, double* q, Local* local, double rival) noexcept nogil
