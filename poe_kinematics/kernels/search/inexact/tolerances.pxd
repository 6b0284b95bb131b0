from libc.math cimport hypot

from ...problem cimport LEVER, NEAR_MISS, Problem, Setup, Tolerance

# Move q, a minimum of the plain error, to one at which each entry is weighed by its tolerance. If that is not
# within all of them, trade one against another until it is. Returns whether it is; if not, q stays.
cdef bint fit_tolerances(const Problem* problem, double* q) noexcept nogil


cdef inline double tightest(const Tolerance* tolerance) noexcept nogil:
    return min(tolerance.each.x, tolerance.each.y, tolerance.each.z)


cdef inline double widest_residual(const Setup* setup) noexcept nogil:
    """No configuration with a larger one is within the tolerances."""
    return hypot(setup.turn.widest, setup.shift.widest / (LEVER * setup.size))


cdef inline bint has_room(const Setup* setup) noexcept nogil:
    """The tolerances allow more than a near miss, so the search for exact solutions cannot speak for them."""
    return widest_residual(setup) > NEAR_MISS


cdef inline bint allows_more_than_rounding(const Setup* setup) noexcept nogil:
    """The default tolerances do not. Less will do to slip past a filter than to need another search."""
    return widest_residual(setup) > 0.5 * NEAR_MISS
