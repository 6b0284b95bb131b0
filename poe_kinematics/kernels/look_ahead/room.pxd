cimport cython
cimport numpy as cnp

from ..algebra.vectors cimport Mask, Twist
from ..moves.free_space cimport FreeSpace
from ..problem cimport Problem
from ..scratch cimport Scratch
from ..solver cimport Solver


# The configurations that may stand for each of a path's poses. One thread may use it at a time.
# An offset is a residual's error: the turn and the shift from the tool to the pose, along the pose's axes.
@cython.final
cdef class Room:
    cdef Solver solver  # its tolerances bound the room
    cdef FreeSpace space
    cdef Problem problem  # of the pose in hand
    cdef Scratch scratch
    cdef cnp.ndarray poses
    cdef const double* pose_rows
    cdef Py_ssize_t count, unchecked  # of the poses; the first few may be in contact
    cdef int dof
    cdef Mask soft  # the entries of an offset that have room. The others are tight
    cdef Mask locked  # joints

    cdef void turn_to(self, Py_ssize_t pose) noexcept nogil
    # Move q until the tight entries vanish. The soft ones go to `wanted`, unless that is NULL, or would swing
    # the joints near a singularity.
    cdef void settle(self, const Twist* wanted, double* q) noexcept nogil
    # Make a direction at q a unit one that changes only the `loose` entries of the offset.
    cdef void keep_spare(self, Mask loose, const double* q, double* direction) noexcept nogil
    # Move q, which follows `former`, a little towards the rest posture, if it is admitted there.
    cdef int draw_to_rest(
        self, Py_ssize_t pose, const Twist* wanted, const double* former, double* q
    ) except -1 nogil
    # Whether q may stand for the pose in hand.
    cdef bint admits(self, Py_ssize_t pose, const double* q) except -1 nogil
    # Whether the arm may go from the first of two rows to the second, which stands for this pose.
    cdef bint connects(self, Py_ssize_t pose, const double* rows) except -1 nogil
