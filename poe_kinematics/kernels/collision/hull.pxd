from ..algebra.lanes cimport Lanes
from ..algebra.vectors cimport Vec

# The corners of a mesh's convex hull. Points inside it do no harm.
ctypedef struct Hull:
    const Vec* corners  # the first is their mean, from which a search sets out best
    const Lanes* blocks  # the same, shifted and scaled, as floats: eight x, eight y, eight z, and so on
    Py_ssize_t block_count  # 0 where there is no hull
    double error  # the most by which the farthest corner may be missed

cdef Vec farthest_corner(const Hull* hull, Vec direction) noexcept nogil
# Fill in a hull of (n, 3) points. Return what owns its memory.
cdef object make_hull(Hull* hull, object points)
