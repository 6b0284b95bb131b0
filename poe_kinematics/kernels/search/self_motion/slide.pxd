from ...algebra.vectors cimport Mask
from ...problem cimport Problem, Setup
from ..residual cimport Local

# Write the part of aim - q that does not move the tip, nor push through a limit. `local` belongs to q.
# Returns the joints that are held.
cdef Mask towards(
    const Problem* problem, const double* q, const Local* local, const double* aim, double* direction
) noexcept nogil
# q += rate · direction, but only up to the first limit. Returns the joint that met it.
cdef Mask advance(const Setup* setup, const double* direction, double rate, double* q) noexcept nogil
# At a singular pose, move q along the continuum towards the seed, and return the final residual.
# q must be a solution within the limits, and `local` belong to it. `local` is used up as scratch.
cdef double slide(const Problem* problem, double* q, Local* local) noexcept nogil
