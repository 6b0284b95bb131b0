from ...algebra.vectors cimport Twist
from ...problem cimport Problem

# Move q downhill, within the limits, to a local minimum of the error. Returns the residual there.
# `stiffness` multiplies each entry of the error. None of it is under 1, and NULL stands for all ones.
cdef double minimise_error(const Problem* problem, double* q, const Twist* stiffness) noexcept nogil
# The same, from a minimum for no stiffness. It is raised in stages, since a stiff valley is slow to follow.
cdef double stiffen(const Problem* problem, double* q, const Twist* stiffness) noexcept nogil
