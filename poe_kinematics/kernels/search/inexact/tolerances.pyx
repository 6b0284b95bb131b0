"""Getting inside all the tolerances at once, by Lawson's method for the least maximum.

Each tolerance has a weight in a sum of squares. After each minimisation, a weight grows by the share of
its tolerance that is used. A sum above the weights' own shows that no trade will do.
"""

from libc.math cimport INFINITY, M_PI, fabs, sqrt

from ...algebra.vectors cimport MAX_JOINTS, Twist, Vec, norm
from ...problem cimport LEVER, POSITION, Problem, Setup, Tolerance, copy
from ..residual cimport error_at, errors_at
from .least_error cimport minimise_error, stiffen

cdef int MOST_TRADES = 60
cdef double STIFFEST = 1e3  # at first; a tolerance that needs more gets it by trading

ctypedef struct Bounds:  # for each entry of the error
    double room[6]  # in the units of a residual; infinite if the entry does not count
    double share[6]  # of that room, or of the round tolerance that the entry is part of
    double count[6]  # of tolerances that the entry stands for: a third of a round one


cdef void measure(
    const Tolerance* tolerance, Vec error, double unit, double largest, int first, Bounds* bounds
) noexcept nogil:
    cdef double each
    cdef bint is_free
    cdef int i
    for i in range(3):
        each = (<const double*> &tolerance.each)[i]
        is_free = each == INFINITY and not tolerance.is_round
        bounds.room[first + i] = INFINITY if is_free else min(each, largest) / unit
        bounds.share[first + i] = (norm(error) if tolerance.is_round else fabs((<double*> &error)[i])) / each
        bounds.count[first + i] = 1.0 / 3 if tolerance.is_round else 1


cdef Bounds bounds_at(const Problem* problem, const double* q) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Twist error = error_at(problem, q)
    cdef Bounds bounds
    measure(&setup.turn, error.w, 1, M_PI, 0, &bounds)
    measure(&setup.shift, error.v, LEVER * setup.size, 1e3 * setup.size, 3, &bounds)
    if setup.goal == POSITION:
        bounds.room[:3] = [INFINITY, INFINITY, INFINITY]
    return bounds


cdef void soften(const Bounds* bounds, double stiffest, double* stiffness) noexcept nogil:
    """Scale them so that the softest that counts is 1."""
    cdef double softest = INFINITY
    cdef int i
    for i in range(6):
        softest = min(softest, stiffness[i]) if bounds.room[i] < INFINITY else softest
    for i in range(6):
        stiffness[i] = min(stiffness[i] / softest, stiffest) if bounds.room[i] < INFINITY else 1


cdef bint fit_tolerances(const Problem* problem, double* q) noexcept nogil:
    cdef double[MAX_JOINTS] trial
    cdef double[6] stiffness
    cdef Bounds bounds = bounds_at(problem, q)
    cdef double residual, allowed, used
    cdef int i
    for i in range(6):
        stiffness[i] = 1 / bounds.room[i]
    soften(&bounds, STIFFEST, stiffness)
    copy(problem, q, trial)
    residual = stiffen(problem, trial, <Twist*> stiffness)
    for _ in range(MOST_TRADES):
        used = errors_at(problem, trial).used
        if used <= 1:
            copy(problem, trial, q)
            return True
        bounds, allowed = bounds_at(problem, trial), 0
        for i in range(6):
            if bounds.room[i] < INFINITY:
                allowed += bounds.count[i] * (stiffness[i] * bounds.room[i]) ** 2
                stiffness[i] *= sqrt(max(bounds.share[i] / used, 0.05))
        if residual * residual > allowed:
            break
        soften(&bounds, 1e6, stiffness)
        residual = minimise_error(problem, trial, <Twist*> stiffness)
    return errors_at(problem, q).used <= 1
