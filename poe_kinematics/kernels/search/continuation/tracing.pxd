from ...problem cimport Problem
from ...solutions cimport Solutions
from .curve cimport Curve

# With one joint to spare: trace the arcs that may be legal, among them those through the `known` solutions.
# Unless the problem wants all, leave out what is much farther from the seed than the nearest solution.
cdef void trace_curve(const Problem* problem, Solutions* known, Curve* curve) noexcept nogil
