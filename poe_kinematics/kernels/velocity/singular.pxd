from .active_set cimport ActiveSet, Problem
from .terms cimport Answer

# The share of its direction at which some singular value falls as fast as it may. Infinite if none falls.
cdef double share_before_singularity(
    const Problem* problem, const Answer* answer, const ActiveSet* active
) noexcept nogil
# Fill `preferred` with the motion that keeps a damped solution on its branch.
cdef void hold_off_edge(
    const Problem* problem, const Answer* answer, const ActiveSet* active, double* preferred
) noexcept nogil
