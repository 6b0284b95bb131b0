# With one joint to spare, at most seven may move, so a configuration fits in one set of lanes.
# Such a point counts from the problem's rest, which keeps its floats small. Spare lanes are zero.

from libc.math cimport sqrt

from ...algebra.lanes cimport LANES, Lanes, by_sign, clipped, lane, lesser, product, rounded, splat, squared
from ...limits cimport TURN
from ...problem cimport Problem, Setup, bit, copy

ctypedef struct Layout:  # what the problem says of those joints
    const Problem* problem
    int width
    int joints[LANES]
    Lanes seed, centre, lower, upper, weights
    Lanes period, per_period  # a whole turn and its inverse, or zeros

ctypedef struct Remoteness:
    float excess  # the distance from the limits
    float distance  # from the seed, if each joint may first go a radian to get to a nearer legal turn


cdef inline void lay_out(const Problem* problem, Layout* out) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef int j, k
    out.problem, out.width = problem, 0
    out.weights = out.period = out.per_period = splat(0)
    for j in range(setup.arm.dof):
        if not setup.fixed & bit(j):
            k, out.width = out.width, out.width + 1
            out.joints[k], lane(out.weights, k)[0] = j, setup.weights[j]
            if setup.periodic & bit(j):
                lane(out.period, k)[0], lane(out.per_period, k)[0] = TURN, 1 / TURN
    out.seed, out.centre = to_lanes(out, problem.seed), to_lanes(out, problem.centre)
    out.lower, out.upper = to_lanes(out, setup.lower), to_lanes(out, setup.upper)


cdef inline Lanes to_lanes(const Layout* layout, const double* q) noexcept nogil:
    cdef Lanes point = splat(0)
    cdef int k
    for k in range(layout.width):
        lane(point, k)[0] = q[layout.joints[k]] - layout.problem.rest[layout.joints[k]]
    return point


cdef inline void from_lanes(const Layout* layout, Lanes point, double* q) noexcept nogil:
    cdef int k
    copy(layout.problem, layout.problem.rest, q)
    for k in range(layout.width):
        q[layout.joints[k]] += lane(point, k)[0]


cdef inline Lanes whole_turns(const Layout* layout, Lanes angles) noexcept nogil:
    """The multiples of the periods that are nearest to the angles."""
    return layout.period * rounded(angles * layout.per_period)


cdef inline Lanes unwound(const Layout* layout, Lanes point) noexcept nogil:
    """Each joint takes its legal turn nearest to the seed, or the least illegal."""
    return point + whole_turns(layout, layout.centre - point)


cdef inline Remoteness remoteness_of(const Layout* layout, Lanes point) noexcept nogil:
    cdef Lanes best = unwound(layout, point), legal = clipped(best, layout.lower, layout.upper)
    cdef Lanes other = best + by_sign(layout.seed - best, -layout.period, layout.period)
    cdef Lanes other_legal = clipped(other, layout.lower, layout.upper), away = squared(legal - layout.seed)
    away = by_sign(squared(other - other_legal) - 1, lesser(away, squared(other_legal - layout.seed)), away)
    return Remoteness(sqrt(product(best - legal, best - legal)), sqrt(product(layout.weights, away)))
