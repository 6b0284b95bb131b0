from ..algebra.vectors cimport Mask
from .limbs cimport TreeProblem

cdef extern from *:
    """
    #define SETTLED 3e-4  /* after a step this short, the distance is within 1e-7 of the least */
    """
    const double SETTLED

# Write the solution that is nearest to the seed, if one is so close by that the problem is nearly linear.
# Otherwise return False. It ends with a step shorter than `settled`, and does not ask the filter.
cdef bint solve_close_by(TreeProblem* problem, double settled, double* q) noexcept nogil
# Move q along its self-motion, without a jump, until the reference is within `enough` of being nearest.
# The tips stay where they are, as far as their goals care. With a filter, it takes only steps that end
# accepted.
cdef void descend(TreeProblem* problem, const double* reference, double enough, double* q) noexcept nogil
