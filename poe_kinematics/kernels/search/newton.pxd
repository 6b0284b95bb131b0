from ..algebra.least_squares cimport Row
from ..algebra.vectors cimport MAX_JOINTS, Mask, Twist, Vec
from ..problem cimport Problem, Setup

# The problem as it looks from one configuration: J · step ≈ error, in the tip's frame.
ctypedef struct Local:
    Twist error
    Twist J[MAX_JOINTS]  # zero in the rows that the goal leaves free
    Vec turning[MAX_JOINTS]  # the ω of each column, whatever the goal
    double residual

ctypedef struct Errors:
    double position, orientation

cdef Errors errors_at(const Problem* problem, const double* q) noexcept nogil
cdef void linearise(const Problem* problem, const double* q, bint as_twist, Local* local) noexcept nogil
cdef void take_step(
    const Setup* setup, const Local* local, Mask held, Mask unlimited, double damping, const Row* bend,
    double* q
) noexcept nogil
cdef double sensitivity(const Problem* problem, const Local* local) noexcept nogil
cdef double converge(
    const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
) noexcept nogil
