cimport cython
from libc.math cimport sqrt

from ..algebra.vectors cimport MAX_TREE_JOINTS, Twist
from ..collision.collision_filter cimport CollisionFilter
from ..collision.continuous cimport ContinuousCheck
from ..filter cimport FilterCall
from ..forward cimport Kinematics


# Where an arm may be and go. One thread may use it at a time.
@cython.final
cdef class FreeSpace:
    cdef Kinematics arm
    cdef int dof
    cdef double[MAX_TREE_JOINTS] lower, upper, weights
    cdef CollisionFilter obstacles  # or None, as is the next
    cdef ContinuousCheck check
    cdef FilterCall others  # the filters that can only be asked, or None
    cdef double[MAX_TREE_JOINTS] strides  # the most that a joint moves between two questions to them
    cdef bint is_levelled
    cdef Twist in_tool, in_base  # two directions, which levelling brings together. The second may be zero

    cdef bint contains(self, const double* q) except -1 nogil
    # Whether the polyline is free, given that its first row is.
    cdef bint is_free(self, const double* rows, Py_ssize_t count) except -1 nogil
    # Move q to near where the tool is level, if it is to be. False if no such place is found.
    cdef bint level(self, double* q) noexcept nogil

    cdef bint is_accepted(self, const double* q) except -1 nogil
    cdef bint is_accepted_along(self, const double* start, const double* end) except -1 nogil


cdef inline double squared_distance(FreeSpace space, const double* a, const double* b) noexcept nogil:
    cdef double total = 0
    cdef int j
    for j in range(space.dof):
        total += space.weights[j] * (a[j] - b[j]) * (a[j] - b[j])
    return total


cdef inline double distance(FreeSpace space, const double* a, const double* b) noexcept nogil:
    return sqrt(squared_distance(space, a, b))


cdef inline void interpolate(
    int dof, const double* a, const double* b, double share, double* q
) noexcept nogil:
    cdef int j
    for j in range(dof):
        q[j] = a[j] + share * (b[j] - a[j])
