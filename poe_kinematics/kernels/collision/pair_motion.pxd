cimport cython

from ..algebra.vectors cimport MAX_JOINTS, Pose
from .layout cimport Layout, Part


# The layout's parts along a polyline. A place on it is a row's index plus a share of the next step.
@cython.final
cdef class PairMotion:
    cdef Layout layout
    cdef const double* rows
    cdef double* odometers  # row × joint: how far the joint has gone, there and back
    cdef double* reaches  # for each part, the most that a point of it travels against the base
    cdef tuple owners  # of those three
    cdef int dof
    cdef Py_ssize_t end  # the last place
    cdef double[MAX_JOINTS] lowest, highest
    cdef Pose* starts  # of each body

    # The pair that is watched. The joints that carry both parts do not count.
    cdef const Part* still
    cdef const Part* moving
    cdef double[MAX_JOINTS] levers  # the most that any point of the moving part goes, per unit of a joint
    cdef double[MAX_JOINTS] turns  # the most that it turns

    # Whether the balls around the two parts stay this far apart all the way. It takes nanoseconds.
    cdef bint is_far(self, Py_ssize_t pair, double distance) noexcept nogil
    # The methods below are about this pair.
    cdef void watch(self, Py_ssize_t pair) noexcept nogil
    # The place up to which the bounding volumes show that the pair stays this far apart.
    cdef double skip(self, double place, double distance) noexcept nogil
    # The most that a point of the moving part travels between the two places.
    cdef double length(self, double start, double stop) noexcept nogil
    # The farthest place that no point of the moving part needs more than this length to reach.
    cdef double place_after(self, double place, double length) noexcept nogil
    # No point of the moving part ends farther than the result from where it began. On the way, none strays
    # by more than `bulge` from the straight line between the two.
    cdef double chord(self, double start, double stop, double* bulge) noexcept nogil
    # Where a part's solid is, in the base's frame.
    cdef Pose pose_of(self, const Part* part, double place) noexcept nogil

    cdef void find_levers(self, const Part* still, const Part* moving, int shared) noexcept nogil
    cdef double travel(self, Py_ssize_t row) noexcept nogil
    cdef double travel_to(self, double place) noexcept nogil
    cdef Pose motion_of(self, const Part* part, const double* q) noexcept nogil
    cdef void configuration(self, double place, double* q) noexcept nogil
