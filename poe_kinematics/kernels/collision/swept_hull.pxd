from ..algebra.vectors cimport Pose
from .box_tree cimport Tree

# Whether b stays at least this far from a, if each of its points keeps within the bulge of the straight line
# from where the first pose puts it to where the last does. Both are in a's frame. A mesh is only its surface.
# False may also mean that it is not shown: the shorter the motion, the nearer the answer is to the truth.
cdef bint stays_apart(
    const Tree* a, const Tree* b, const Pose* T_first, const Pose* T_last, double distance, double bulge
) noexcept nogil
