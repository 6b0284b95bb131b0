from ..algebra.vectors cimport Pose
from .box_tree cimport Tree

# Whether `outer` is a mesh with `inner`, or one of its cubes, inside it, given that their surfaces do not
# meet.
cdef bint surrounds(const Tree* outer, const Tree* inner, const Pose* T_outer_inner) noexcept nogil
