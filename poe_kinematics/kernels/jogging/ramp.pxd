# Changing the joints' velocities within their acceleration limits.

from libc.math cimport fabs

from ..algebra.vectors cimport MAX_JOINTS
from .terms cimport Bounds

ctypedef struct Ramp:
    int dof
    double accelerations[MAX_JOINTS]
    double period  # a command may differ from the last by this many seconds of acceleration
    double tick  # the real time between commands, smoothed; never less than the period
    double velocity[MAX_JOINTS]  # the last command

# The last share of the way from `start` to `end` that the next command can be, or -1 if there is none.
cdef double farthest_within_reach(const Ramp* ramp, const double* start, const double* end) noexcept nogil
# The part of a velocity to give up, if it is out of the next command's reach: the farther out, the more.
cdef double part_to_shed(const Ramp* ramp, const double* velocity) noexcept nogil
# How many times as fast as now the arm may wish to go, so that it can still brake on its line before a limit.
cdef double pace_for_limits(const Ramp* ramp, const Bounds* bounds, const double* q) noexcept nogil
# Make the next command, as like `wanted` as each joint's speed, acceleration and room to brake allow.
cdef void command(Ramp* ramp, const Bounds* bounds, const double* q, const double* wanted) noexcept nogil


cdef inline double time_to_stop(const Ramp* ramp, const double* velocity) noexcept nogil:
    """Given accelerations in place of velocities, it is the share of the limits that they take."""
    cdef double longest = 0
    cdef int j
    for j in range(ramp.dof):
        longest = max(longest, fabs(velocity[j]) / ramp.accelerations[j])
    return longest
