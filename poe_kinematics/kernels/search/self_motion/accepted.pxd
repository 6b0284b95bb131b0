from ...problem cimport Problem
from ...solutions cimport Solutions

# The filter has refused q, the nearest of these exact solutions. Replace it by the nearest exact one that is
# accepted, and return whether there is any. If not, q stays, and `solutions` holds a spread of refused ones.
cdef bint find_accepted(const Problem* problem, Solutions* solutions, double* q) noexcept nogil
