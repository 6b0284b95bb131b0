from ..algebra.vectors cimport Pose, Vec
from .box_tree cimport Tree

cdef extern from *:
    """
    #define MEETING 1e-9  /* solids this near touch, by any measure */
    """
    const double MEETING

# The distance between two solids, of which a mesh is only its surface. It is `far` if they are that far
# apart or more, and `near` or less only if they are proved that near. In between it may be too low, if
# rounding got in the way, but is never more than a nanometre too high. `near` is as for gjk.pxd.
# Between `near` and `far`, `way` (unless NULL) is set to a vector that points from a's nearest point towards
# b's, in a's frame.
cdef double tree_distance(
    const Tree* a, const Tree* b, const Pose* T_a_b, double near, double far, Vec* way
) noexcept nogil
