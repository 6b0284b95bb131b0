from ...problem cimport Problem
from .curve cimport MAX_NODES, Curve
from .images cimport Images, Remoteness

ctypedef struct Tracing:
    Curve curve
    Images images
    Remoteness remoteness[MAX_NODES]  # of each node
    double farthest, most_excess  # an arc ends so far from the seed, or so far beyond the limits
    int legal_count  # of nodes
    double miss  # as in Solutions
    double sensitivity  # the largest at which an arc began; a very near miss counts as a large one

# Begin a tracing of the true curve, to be made only around the points that trace_from is given.
cdef void begin_tracing_near(const Problem* problem, double radius, Tracing* tracing) noexcept nogil
# Add the arc through the point of the curve that is close to q, unless it is there already.
cdef void trace_from(Tracing* tracing, const double* q, int patience) noexcept nogil
# With one joint to spare: trace all the arcs that may be legal and within the radius. `known` is a solution,
# or NULL. Only flips that deviate by less than `roughest_flip` are used. It may
# stop early once one of those proves too rough here.
cdef void trace_all(
    const Problem* problem, const double* known, double radius, double roughest_flip, Tracing* tracing
) noexcept nogil


cdef inline double roughest_sound_flip(const Tracing* tracing) noexcept nogil:
    """Near a singularity, arcs lie so close that a rough flip may join them, or make them vanish."""
    return 1.4 / (tracing.sensitivity**2 + 1)
