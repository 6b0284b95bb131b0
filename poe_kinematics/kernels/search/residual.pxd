# How far the tip is from the goal. Every vector here is along the target's axes.

from libc.math cimport sqrt

from ..algebra.least_squares cimport Row
from ..algebra.vectors cimport MAX_JOINTS, Twist
from ..problem cimport Problem, Setup

# The problem as it looks from one configuration: J · step ≈ error.
ctypedef struct Local:
    Twist error  # the turn and the shift that lead to the target. Here and below, v is in levers
    Twist J[MAX_JOINTS]  # zero in the rows that the goal leaves free
    Twist motion[MAX_JOINTS]  # the same columns, whatever the goal
    double residual  # the norm of the error

ctypedef struct Errors:
    double position, orientation  # metres and radians, in what the goal constrains
    double used  # the largest share of a tolerance that they take up: at most 1 for a success

cdef Errors errors_at(const Problem* problem, const double* q) noexcept nogil
# The turn and the shift that lead from the tip to the target, in radians and metres. Free entries are zero.
cdef Twist error_at(const Problem* problem, const double* q) noexcept nogil
# Fill `local` at q. With `as_twist`, a pose's error is the twist that leads to it, not the turn and shift.
cdef void linearise(const Problem* problem, const double* q, bint as_twist, Local* local) noexcept nogil
# Write the lower triangle of -pull · ∂J/∂q. With the error as the pull, JᵀJ plus this is the Hessian.
cdef void second_order(const Local* local, const Twist* pull, int dof, Row* bend) noexcept nogil


cdef inline double least_motion(const Setup* setup, double shift, double turn) noexcept nogil:
    """The distance that the joints must go, at the least, to move the tip by so much."""
    cdef double rate = 0
    cdef int j
    for j in range(setup.arm.dof):
        rate += 1 / setup.weights[j]
    return max(turn, shift / max(setup.size, 1 if setup.sliding else 0)) / sqrt(rate)
