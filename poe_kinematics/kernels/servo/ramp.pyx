"""Changing the joints' velocities together, within their limits of speed, acceleration and jerk."""

from libc.math cimport INFINITY, copysign, floor, sqrt

from ..algebra.svd cimport inner

cdef double FOR_BENDS = 0.7  # of the acceleration and the jerk. The rest is always there to brake with
cdef double FOR_EXTRA = 0.25  # of the same, for a pull on top of the setpoint's velocity
cdef double ROUNDING = 1e-13  # rad/s


cdef void ramp(const Rates* rates, Motion* motion, const double* wanted, const double* bend) noexcept nogil:
    """All joints take the same share of their way, so that the tool keeps its direction."""
    cdef double[MAX_TREE_JOINTS] turn, gap, start
    cdef double change, share = INFINITY, jerk = INFINITY, pace = 1
    cdef int j, dof = rates.dof
    cdef double kept = min(FOR_BENDS / ratio(bend, rates.change, dof), 1)
    for j in range(dof):
        turn[j] = kept * bend[j] - motion.bend[j]
    kept = min(FOR_BENDS / ratio(turn, rates.jerk, dof), 1)
    for j in range(dof):
        motion.bend[j] += kept * turn[j]
        start[j] = motion.change[j] + kept * turn[j]
        gap[j] = wanted[j] - motion.velocity[j] - motion.bend[j]
        share = min(share, (rates.change[j] - copysign(1, gap[j]) * motion.bend[j]) / (fabs(gap[j]) + 1e-100))
        jerk = min(jerk, rates.jerk[j] / (fabs(gap[j]) + 1e-100))
    share = landing(share, 1, jerk)
    for j in range(dof):
        turn[j] = motion.bend[j] + share * gap[j] - start[j]
        change = rates.jerk[j] - copysign(1, turn[j]) * (start[j] - motion.change[j])
        pace = min(pace, change / (fabs(turn[j]) + 1e-100))

    for j in range(dof):
        step_joint(rates, motion, j, start[j] + pace * turn[j])


cdef void keep_pace(
    const Rates* rates, Motion* motion, const Motion* lead, const double* extra
) noexcept nogil:
    cdef double gap, velocity, change
    cdef int j
    for j in range(rates.dof):
        velocity, change = (lead.velocity[j], lead.change[j]) if lead else (0.0, 0.0)
        gap = velocity + extra[j] - motion.velocity[j] - change
        change += copysign(landing(FOR_EXTRA * rates.change[j], fabs(gap), FOR_EXTRA * rates.jerk[j]), gap)
        step_joint(rates, motion, j, change)


cdef inline void step_joint(const Rates* rates, Motion* motion, int j, double change) noexcept nogil:
    """By the nearest change that keeps to all three limits, now and later."""
    cdef double sense = copysign(1, change), jerk = rates.jerk[j]
    change = landing(min(fabs(change), rates.change[j]), rates.speed[j] - sense * motion.velocity[j], jerk)
    motion.change[j] = min(max(sense * change, motion.change[j] - jerk), motion.change[j] + jerk)
    motion.velocity[j] += motion.change[j]
    if fabs(motion.velocity[j]) < ROUNDING:  # so that rest is exact
        motion.velocity[j] = 0
    motion.q[j] += rates.period * motion.velocity[j]


cdef inline double landing(double change, double room, double jerk) noexcept nogil:
    """The change, or the largest one with  change + (change - jerk) + (change - 2 jerk) + … ≤ room."""
    if room <= jerk:
        return min(change, room)
    if change <= 0 or (change + jerk / 2) * (change + jerk / 2) <= 2 * jerk * room:
        return change
    cdef double later = floor((sqrt(1 + 8 * room / jerk) - 1) / 2)  # periods
    return min(change, room / (later + 1) + jerk * later / 2)


cdef void brake(const Rates* rates, Motion* motion) noexcept nogil:
    """The way keeps its curvature, so the bend fades with the square of the speed."""
    cdef double[MAX_TREE_JOINTS] before, bend, zero
    cdef int j, dof = rates.dof
    for j in range(dof):
        before[j], zero[j] = motion.velocity[j] - motion.change[j], 0
    cdef double fading = inner(motion.velocity, motion.velocity, dof) / (inner(before, before, dof) + 1e-100)
    for j in range(dof):
        bend[j] = min(fading, 1) * motion.bend[j]
    ramp(rates, motion, zero, bend)


cdef bint is_at_rest(const Rates* rates, const Motion* motion) noexcept nogil:
    cdef int j
    for j in range(rates.dof):
        if motion.velocity[j] or fabs(motion.change[j]) + fabs(motion.bend[j]) > ROUNDING:
            return False
    return True
