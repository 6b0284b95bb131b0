from .leg cimport Leg, Problem
from .terms cimport Answer

# The share of the leg at which some singular value falls as fast as it may. Infinite if none falls.
cdef double share_before_singularity(
    const Problem* problem, const Answer* answer, const Leg* leg
) noexcept nogil
# Change a damped leg so that the arm stays on its branch.
cdef void keep_to_this_side(const Problem* problem, const Answer* answer, Leg* leg) noexcept nogil
