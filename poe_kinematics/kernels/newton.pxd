from .forward cimport MAX_JOINTS
from .geometry cimport Twist
from .problem cimport Mask, Problem

# The problem as it looks from one configuration: J · step ≈ error, in the tip's frame.
ctypedef struct Local:
    Twist error
    Twist J[MAX_JOINTS]
    double residual

ctypedef struct Errors:
    double position, orientation

cdef Errors errors_at(const Problem* problem, const double* q) noexcept nogil
cdef void linearise(const Problem* problem, const double* q, bint as_twist, Local* local) noexcept nogil
cdef double converge(
    const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
) noexcept nogil
cdef double approach(const Problem* problem, double* q) noexcept nogil
