cimport cython

from ..algebra.vectors cimport MAX_TREE_JOINTS, Pose
from .continuous cimport Polyline
from .layout cimport Layout, Part


# A pair of the layout's parts along a polyline.
@cython.final
cdef class PairMotion:
    cdef Layout layout
    cdef Polyline line
    cdef double* odometers  # row × joint: how far the joint has gone, there and back
    cdef double[MAX_TREE_JOINTS] lowest, highest  # of each joint
    cdef tuple owners  # of the rows and the odometers

    # The pair that is watched. The joints that carry both parts do not count.
    cdef const Part* still
    cdef const Part* moving
    cdef double[MAX_TREE_JOINTS] levers  # the most that a point of the moving part goes, per unit of a joint
    cdef double[MAX_TREE_JOINTS] turns  # the most that it turns

    # The methods below are about this pair.
    cdef void watch(self, Py_ssize_t pair) noexcept nogil
    # The most that a point of the moving part travels between the two places.
    cdef double length(self, double start, double stop) noexcept nogil
    # The farthest place that no point of the moving part needs more than this length to reach.
    cdef double place_after(self, double place, double length) noexcept nogil
    # No point of the moving part ends farther than the result from where it began. On the way, none strays
    # by more than `bulge` from the straight line between the two.
    cdef double chord(self, double start, double stop, double* bulge) noexcept nogil
    # Where a part's solid is, in the base's frame.
    cdef Pose pose_of(self, const Part* part, double place) noexcept nogil

    cdef double travel(self, Py_ssize_t row) noexcept nogil
    cdef double travel_to(self, double place) noexcept nogil
    cdef Pose motion_of(self, const Part* part, const double* q) noexcept nogil
