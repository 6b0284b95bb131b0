# Joint limits, and the whole turns that a joint may take to get inside them.

from libc.math cimport M_PI, lrint

from .algebra.vectors cimport Mask
from .problem cimport Problem, Setup, bit

cdef extern from *:
    """
    #define TURN 6.283185307179586
    #define AT_LIMIT 5e-8  /* so little beyond a limit is rounding, and no reason for a whole turn */
    #define NEAR_LIMIT 0.02  /* with a solution so little beyond one, the limit itself may be near enough */
    """
    const double TURN, AT_LIMIT, NEAR_LIMIT


cdef inline double excess(const Setup* setup, int joint, double value) noexcept nogil:
    """How far outside its limits; negative inside."""
    return max(setup.lower[joint] - value, value - setup.upper[joint])


cdef inline double turn_centre(const Setup* setup, int joint, double seed, double play) noexcept nogil:
    """Of all angle + 2πk, that within π of this is the legal one nearest the seed, or the least illegal."""
    cdef double lowest = setup.lower[joint] - play + M_PI, highest = setup.upper[joint] + play - M_PI
    return min(max(seed, lowest), highest) if lowest < highest else 0.5 * (lowest + highest)


cdef inline double unwind_about(const Setup* setup, const double* centre, double* q) noexcept nogil:
    """Give each joint the turn nearest to its centre, and return the worst excess that is left."""
    cdef double worst = 0
    cdef int j
    for j in range(setup.arm.dof):
        if setup.periodic & bit(j):
            q[j] += TURN * lrint((centre[j] - q[j]) * (1 / TURN))
        worst = max(worst, excess(setup, j, q[j]))
    return worst


cdef inline double unwind(const Problem* problem, double* q) noexcept nogil:
    """Give each joint its legal turn nearest to the seed, and return the worst excess that is left."""
    return unwind_about(problem.setup, problem.centre, q)


cdef inline Mask clamp(const Setup* setup, double* q, Mask exempt) noexcept nogil:
    """Move joints onto the limits that they exceed, and return which."""
    cdef Mask moved = 0
    cdef int j
    for j in range(setup.arm.dof):
        if excess(setup, j, q[j]) > 0 and not exempt & bit(j):
            q[j] = min(max(q[j], setup.lower[j]), setup.upper[j])
            moved |= bit(j)
    return moved


cdef inline Mask endless(const Setup* setup) noexcept nogil:
    """The joints that have a legal turn for every angle."""
    cdef Mask joints = 0
    cdef int j
    for j in range(setup.arm.dof):
        if setup.upper[j] - setup.lower[j] >= TURN - AT_LIMIT:
            joints |= bit(j)
    return joints & setup.periodic


cdef inline Mask idle_joints(const Setup* setup) noexcept nogil:
    """Those that have no effect on the goal, but may move: such as the last, for a free roll about it."""
    cdef Mask joints = 0
    cdef int j
    for j in range(setup.arm.dof):
        if setup.lower[j] < setup.upper[j]:
            joints |= bit(j)
    return joints & setup.fixed


cdef inline bint blocked(const Setup* setup, int joint, double value, double step) noexcept nogil:
    """Whether a step would push the joint through a limit that it is on."""
    return value >= setup.upper[joint] if step > 0 else step < 0 and value <= setup.lower[joint]
