"""The velocities that the next command can have are a box around the last."""

from libc.math cimport sqrt

cdef double FULL_BRAKE = 1.4  # see pace_for_limits


cdef double farthest_within_reach(const Ramp* ramp, const double* start, const double* end) noexcept nogil:
    cdef double first = 0, last = 1, span, centre, radius
    cdef int j
    for j in range(ramp.dof):
        span = end[j] - start[j] or 1e-100
        centre = (ramp.velocity[j] - start[j]) / span
        radius = ramp.accelerations[j] * ramp.period / fabs(span)
        first, last = max(first, centre - radius), min(last, centre + radius)
    return last if first <= last else -1


cdef double part_to_shed(const Ramp* ramp, const double* velocity) noexcept nogil:
    cdef double[MAX_JOINTS] change
    cdef int j
    for j in range(ramp.dof):
        change[j] = velocity[j] - ramp.velocity[j]
    return min(2 * time_to_stop(ramp, change) / max(time_to_stop(ramp, velocity), 1e-100), 1)


cdef double pace_for_limits(const Ramp* ramp, const Bounds* bounds, const double* q) noexcept nogil:
    """The others may be too slow to take over from a joint that nears its limit. Then all must brake.

    That covers half as much as keeping the speed would, so at an `overrun` of 2 it would be too late.
    """
    cdef double room, overrun = 0, seconds = time_to_stop(ramp, ramp.velocity) * ramp.tick / ramp.period
    cdef int j
    for j in range(ramp.dof):
        room = bounds.upper[j] - q[j] if ramp.velocity[j] > 0 else q[j] - bounds.lower[j]
        overrun = max(overrun, seconds * fabs(ramp.velocity[j]) / (max(room, 0) + 1e-4))
    return max(FULL_BRAKE - overrun, 0) / ((FULL_BRAKE - 1) * max(overrun, 1e-100))


cdef void command(Ramp* ramp, const Bounds* bounds, const double* q, const double* wanted) noexcept nogil:
    cdef double[MAX_JOINTS] change
    cdef double step, up, down, allowed
    cdef int j
    for j in range(ramp.dof):
        change[j] = wanted[j] - ramp.velocity[j]
    cdef double part = ramp.period / max(time_to_stop(ramp, change), ramp.period)
    for j in range(ramp.dof):
        step = ramp.accelerations[j] * ramp.period
        up = min(braking_speed(bounds.upper[j] - q[j], step, ramp.tick), bounds.speed[j])
        down = min(braking_speed(q[j] - bounds.lower[j], step, ramp.tick), bounds.speed[j])
        allowed = min(max(ramp.velocity[j] + part * change[j], -down), up)
        ramp.velocity[j] = min(max(allowed, ramp.velocity[j] - step), ramp.velocity[j] + step)
        if fabs(ramp.velocity[j]) < 1e-12:  # so that rest is exact
            ramp.velocity[j] = 0


cdef inline double braking_speed(double room, double step, double tick) noexcept nogil:
    """The speed from which a joint stops within `room`, if it loses `step` of its speed each tick."""
    return sqrt(step * step + 2 * step * max(room, 0) / tick) - step
