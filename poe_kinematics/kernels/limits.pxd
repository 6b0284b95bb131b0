# Joint limits, and the whole turns that a joint may take to get inside them.

from libc.math cimport M_PI, ceil, fabs, rint

from .problem cimport Mask, Problem, Setup, bit

cdef extern from *:
    """
    #define TURN 6.283185307179586
    #define AT_LIMIT 5e-8  /* so little beyond a limit is rounding, and no reason for a whole turn */
    """
    const double TURN, AT_LIMIT


cdef inline double excess(const Setup* setup, int joint, double value) noexcept nogil:
    """How far outside its limits; negative inside."""
    return max(setup.lower[joint] - value, value - setup.upper[joint])


cdef inline double nearest_turn(const Setup* setup, int joint, double angle, double seed) noexcept nogil:
    """The legal angle + 2πk that is nearest to the seed, or else the least illegal one."""
    cdef double lower = setup.lower[joint] - AT_LIMIT, upper = setup.upper[joint] + AT_LIMIT
    if fabs(seed - angle) > M_PI:
        angle += TURN * rint((seed - angle) * (1 / TURN))
    if angle > upper:
        angle -= TURN * ceil((angle - upper) * (1 / TURN))
        return angle + TURN if lower - angle > angle + TURN - upper else angle
    if angle < lower:
        angle += TURN * ceil((lower - angle) * (1 / TURN))
        return angle - TURN if angle - upper > lower - angle + TURN else angle
    return angle


cdef inline double unwind(const Problem* problem, double* q) noexcept nogil:
    """Give each joint its nearest turn, and return the worst excess that is left."""
    cdef const Setup* setup = problem.setup
    cdef double worst = 0
    cdef int j
    for j in range(setup.arm.dof):
        if setup.periodic & bit(j):
            q[j] = nearest_turn(setup, j, q[j], problem.seed[j])
        worst = max(worst, excess(setup, j, q[j]))
    return worst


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


cdef inline bint blocked(const Setup* setup, int joint, double value, double step) noexcept nogil:
    """Whether a step would push the joint through a limit that it is on."""
    return value >= setup.upper[joint] if step > 0 else step < 0 and value <= setup.lower[joint]
