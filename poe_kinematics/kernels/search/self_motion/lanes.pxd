# With one joint to spare, at most seven may move. In rows of eight, the compiler works on several at once.

from ...limits cimport TURN
from ...problem cimport Problem, Setup, bit, copy

cdef enum:
    LANES = 8

ctypedef double Lanes[LANES]  # a value for each joint that may move, then zeros

ctypedef struct Layout:  # what the problem says of those joints
    const Problem* problem
    int width
    int joints[LANES]
    Lanes seed, centre, lower, upper, weights
    Lanes period, per_period  # a whole turn and its inverse, or zeros


cdef inline void lay_out(const Problem* problem, Layout* out) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef int j, k
    out.problem, out.width = problem, 0
    for k in range(LANES):
        out.seed[k] = out.centre[k] = out.lower[k] = out.upper[k] = 0
        out.weights[k] = out.period[k] = out.per_period[k] = 0
    for j in range(setup.arm.dof):
        if not setup.fixed & bit(j):
            k, out.width = out.width, out.width + 1
            out.joints[k], out.seed[k], out.centre[k] = j, problem.seed[j], problem.centre[j]
            out.lower[k], out.upper[k], out.weights[k] = setup.lower[j], setup.upper[j], setup.weights[j]
            if setup.periodic & bit(j):
                out.period[k], out.per_period[k] = TURN, 1 / TURN


cdef inline void to_lanes(const Layout* layout, const double* q, double* lanes) noexcept nogil:
    cdef int k
    for k in range(LANES):
        lanes[k] = q[layout.joints[k]] if k < layout.width else 0


cdef inline void from_lanes(const Layout* layout, const double* lanes, double* q) noexcept nogil:
    cdef int k
    if layout.width < layout.problem.setup.arm.dof:
        copy(layout.problem, layout.problem.rest, q)
    for k in range(layout.width):
        q[layout.joints[k]] = lanes[k]


cdef inline double whole_turns(const Layout* layout, int lane, double angle) noexcept nogil:
    """The multiple of the lane's period that is nearest to the angle."""
    cdef double no_fraction = 6755399441055744.0  # 1.5 · 2⁵²: adding it rounds, and needs no call
    return layout.period[lane] * ((angle * layout.per_period[lane] + no_fraction) - no_fraction)


cdef inline double clipped(const Layout* layout, int lane, double value) noexcept nogil:
    return min(max(value, layout.lower[lane]), layout.upper[lane])


cdef inline double total(const double* lanes) noexcept nogil:
    return ((lanes[0] + lanes[2]) + (lanes[4] + lanes[6])) + ((lanes[1] + lanes[3]) + (lanes[5] + lanes[7]))


cdef inline double product(const double* a, const double* b) noexcept nogil:
    cdef Lanes terms
    cdef int k
    for k in range(LANES):
        terms[k] = a[k] * b[k]
    return total(terms)
