from libc.math cimport hypot

from ...problem cimport LEVER, Problem, Setup, Tolerance

# Move q, a minimum of the plain error, to one at which each entry is weighed by its tolerance. If that is not
# within all of them, trade one against another until it is. Returns whether it is; if not, q stays.
cdef bint fit_tolerances(const Problem* problem, double* q) noexcept nogil


cdef inline double tightest(const Tolerance* tolerance) noexcept nogil:
    return min(tolerance.each.x, tolerance.each.y, tolerance.each.z)


cdef inline double widest_residual(const Setup* setup) noexcept nogil:
    """No configuration with a larger one is within the tolerances."""
    return hypot(setup.turn.widest, setup.shift.widest / (LEVER * setup.size))
