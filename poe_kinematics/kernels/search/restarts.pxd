from ..problem cimport Problem
from ..solutions cimport Solutions

cdef extern from *:
    """
    #define CLOSE_BY 0.3  /* a solution this near leaves so little room that a few restarts cover it */
    """
    const double CLOSE_BY

ctypedef struct Span:  # a range of one joint's values
    double low, high

# The joint's values in solutions no farther from the seed than the radius: one turn at most, if periodic.
cdef Span span_within(const Problem* problem, int joint, double radius) noexcept nogil
# Write that point of a fixed sequence which fills the spans evenly. Number 0 is problem.rest.
cdef void restart_point(const Problem* problem, int number, double radius, double* q) noexcept nogil
# Converge from q, get inside the limits, slide towards the seed if `slides`, and add the solution.
# Adds nothing if it does not converge. Either way q is changed.
cdef void settle(const Problem* problem, double* q, bint slides, Solutions* solutions) noexcept nogil
# Add what settles from the seed and from up to `restarts` other points. It proves nothing absent.
cdef void search_from_restarts(const Problem* problem, int restarts, Solutions* solutions) noexcept nogil
