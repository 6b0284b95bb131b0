# How far ahead the servo looks. What lies within the horizon slows it, so that it seldom has to brake hard.

from libc.math cimport fabs, sqrt

from ..algebra.vectors cimport MAX_TREE_JOINTS
from ..velocity.terms cimport Bounds
from .ramp cimport Motion, Rates, ratio

cdef extern from *:
    """
    #define SMOOTHING 0.06  /* seconds, of the horizon and of a normal: either could see-saw with the speed */
    """
    const double SMOOTHING


cdef inline double time_to_stop(const Rates* rates, const double* velocity) noexcept nogil:
    """v/a + a/j, or 2 √(v/j) if the acceleration never reaches its limit."""
    cdef double steady = ratio(velocity, rates.change, rates.dof)
    cdef double soft = ratio(velocity, rates.jerk, rates.dof)
    return rates.period * (steady + soft / steady if steady * steady > soft else 2 * sqrt(soft))


cdef inline double horizon_of(const Rates* rates, const Motion* motion) noexcept nogil:
    """A tenth of a second more than it takes to stop. An acceleration must first be undone."""
    cdef double[MAX_TREE_JOINTS] peak
    cdef int j
    for j in range(rates.dof):
        peak[j] = motion.velocity[j] + motion.change[j] * fabs(motion.change[j]) / rates.jerk[j]
        peak[j] = max(fabs(peak[j]), fabs(motion.velocity[j]))
    return 0.1 + rates.period + time_to_stop(rates, peak)


cdef inline double eased_share(
    const Rates* rates, const Bounds* bounds, const Motion* motion, const double* wanted, double share
) noexcept nogil:
    """Of the wanted velocity: this share, or less while a joint nears its limit faster than was planned.

    The others may be too slow to take over from it. Then all must brake, before it needs 0.7 of its room.
    """
    cdef int j, dof = rates.dof
    cdef double room, used = 1e-9, seconds = time_to_stop(rates, motion.velocity)
    for j in range(dof):
        room = bounds.upper[j] - motion.q[j] if motion.velocity[j] > 0 else motion.q[j] - bounds.lower[j]
        used = max(used, seconds / 2 * fabs(motion.velocity[j]) / (max(room, 0) + 1e-4))
    cdef double now = ratio(motion.velocity, rates.change, dof), whole = ratio(wanted, rates.change, dof)
    cdef double pace = min(max(0.7 / used - 1, 0) / 0.4, share * whole / now)
    # To take all the room at once would make it speed up and brake by turns.
    cdef double gain = 2 * max(pace - 1, 0) * (1 + ratio(rates.change, rates.jerk, dof))
    return 1 if now <= 1 else min(min(pace * now, now + gain) / whole, 1)
