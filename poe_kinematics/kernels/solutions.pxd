from libc.math cimport INFINITY

from .algebra.vectors cimport MAX_JOINTS
from .problem cimport Problem

cdef enum:
    MAX_SOLUTIONS = 400

ctypedef struct Solution:
    double distance, residual  # from the seed, and from the goal
    bint is_refused  # by the filter. False until it is marked
    double q[MAX_JOINTS]

# Distinct configurations, nearest first. When it is full the farthest go.
ctypedef struct Solutions:
    int count
    double miss  # the least by which an attempt that failed fell short, in its residual or at a limit
    double clear_radius  # so far around the seed, the search has ruled out a near miss
    Solution near_miss  # the nearest attempt that just failed; infinitely far if there is none
    int order[MAX_SOLUTIONS]  # indices into `stored`, by rank
    Solution stored[MAX_SOLUTIONS]

# Whether no joint differs by more than the radius, whole turns aside.
cdef bint alike(const Problem* problem, const double* a, const double* b, double radius) noexcept nogil
# Add a copy of q. Of two that are alike the nearer stays, unless it is much the rougher.
# A zero radius keeps both. Returns whether the list has grown.
cdef bint insert(
    const Problem* problem, const double* q, double residual, double radius, Solutions* solutions
) noexcept nogil
cdef void remove(Solutions* solutions, int rank) noexcept nogil
# Note an attempt that fell short by this much. q has its whole turns.
cdef void note_miss(const Problem* problem, const double* q, double miss, Solutions* solutions) noexcept nogil


cdef inline void clear(Solutions* solutions) noexcept nogil:
    solutions.count, solutions.miss = 0, INFINITY
    solutions.clear_radius, solutions.near_miss.distance = 0, INFINITY


cdef inline Solution* ranked(Solutions* solutions, int rank) noexcept nogil:
    """Rank 0 is the nearest."""
    return &solutions.stored[solutions.order[rank]]


cdef inline void keep_only_nearest(Solutions* solutions) noexcept nogil:
    if solutions.count:
        solutions.stored[0] = ranked(solutions, 0)[0]
        solutions.count, solutions.order[0] = 1, 0


cdef inline double least_distance(Solutions* solutions) noexcept nogil:
    return ranked(solutions, 0).distance if solutions.count else INFINITY
