from ..algebra.vectors cimport MAX_JOINTS

ctypedef struct Smoothed:  # a velocity, through one low-pass filter and through two
    double once[MAX_JOINTS]
    double twice[MAX_JOINTS]

ctypedef struct Estimate:  # start it with all zeros
    double q[MAX_JOINTS]  # where the commands so far take the arm
    double gain  # the share of a command that the arm carries out,
    double lag  # and how many seconds late
    double lagging[MAX_JOINTS]  # the commands, so many seconds late
    double reading[MAX_JOINTS]  # the last
    Smoothed told, moved
    double sums[2][3]  # the two equations for gain and lag
    double stuck_for  # seconds in which the arm has not moved as it was told
    bint is_known

# Take in a reading, after `velocity` has been commanded for `elapsed` seconds.
# Returns whether q was set anew: the first time, while the arm is stuck, and when something else moved it.
cdef bint update(
    Estimate* estimate, int dof, const double* measured, const double* velocity, double elapsed
) noexcept nogil
cdef bint is_stuck(const Estimate* estimate) noexcept nogil
