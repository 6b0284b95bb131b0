from ..algebra.vectors cimport MAX_JOINTS
from .terms cimport Bounds

ctypedef struct Setpoint:  # start it with all zeros
    double q[MAX_JOINTS]  # the command for a position controller
    double sag[MAX_JOINTS]  # q less the readings, once the arm had settled
    double trail  # how far behind q a mere lag may leave the arm
    double rested  # seconds
    bint is_valid  # not before the first reading, nor while something else has moved the arm away

# Start from where the arm is.
cdef void anchor(Setpoint* setpoint, int dof, const double* measured) noexcept nogil
# Take in a reading, after `velocity` has been commanded for `elapsed` seconds.
cdef void move_setpoint(
    Setpoint* setpoint, int dof, const Bounds* bounds, const double* measured, const double* velocity,
    double elapsed
) noexcept nogil
