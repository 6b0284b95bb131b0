from .curve cimport Node
from .lanes cimport Layout

cdef extern from *:
    """
    #define ROUGH 0.02  /* how far a traced segment may be from the curve */
    """
    const double ROUGH

# Write the legal point nearest the seed on the segment that leads to this node, and return its distance, or
# infinity if all of it is beyond a limit by more than `play`. The joints that do not move are left out of it.
cdef double nearest_on_segment(
    const Layout* layout, const Node* end, double play, double* point
) noexcept nogil
