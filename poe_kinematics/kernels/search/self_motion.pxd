from ..problem cimport Problem
from .newton cimport Local

# Move q along the self-motion towards the seed, and return the final residual.
# q must be a solution within the limits, and `local` belong to it. `local` is used up as scratch.
cdef double slide(const Problem* problem, double* q, Local* local) noexcept nogil
