from libc.math cimport fabs

from ..algebra.vectors cimport MAX_TREE_JOINTS

ctypedef struct Rates:  # the limits, as differences of velocities that are one period apart
    int dof
    double period
    double speed[MAX_TREE_JOINTS]
    double change[MAX_TREE_JOINTS]  # acceleration · period
    double jerk[MAX_TREE_JOINTS]  # jerk · period²

ctypedef struct Motion:
    double q[MAX_TREE_JOINTS]
    double velocity[MAX_TREE_JOINTS]  # over the last period
    double change[MAX_TREE_JOINTS]  # of the velocity, since the period before
    double bend[MAX_TREE_JOINTS]  # the part of that change which only keeps the tool on its line

# One period on: the velocity follows `bend`, and nears `wanted` as fast as it can without overshooting.
cdef void ramp(const Rates* rates, Motion* motion, const double* wanted, const double* bend) noexcept nogil
# One period nearer to rest. It depends on the motion alone, so a way to rest that was checked stays valid.
cdef void brake(const Rates* rates, Motion* motion) noexcept nogil
# One period on, at the velocity of `lead` plus `extra`, as far as the limits allow. A NULL lead rests.
cdef void keep_pace(
    const Rates* rates, Motion* motion, const Motion* lead, const double* extra
) noexcept nogil
cdef bint is_at_rest(const Rates* rates, const Motion* motion) noexcept nogil


cdef inline double ratio(const double* values, const double* limits, int dof) noexcept nogil:
    """The largest share of its limit that any joint's value takes."""
    cdef double most = 1e-100
    cdef int j
    for j in range(dof):
        most = max(most, fabs(values[j]) / limits[j])
    return most
