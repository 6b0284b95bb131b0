from .leg cimport Leg, Problem
from .terms cimport Answer

# The share of the leg at which some singular value falls as fast as it may. Infinite if none falls.
cdef double share_before_singularity(
    const Problem* problem, const Answer* answer, const Leg* leg
) noexcept nogil
# Fill `preferred` with the motion that keeps a damped leg on its branch.
cdef void hold_off_edge(
    const Problem* problem, const Answer* answer, const Leg* leg, double* preferred
) noexcept nogil
