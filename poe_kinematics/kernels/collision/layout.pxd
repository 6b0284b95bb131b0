cimport cython

from ..algebra.vectors cimport Pose
from ..forward cimport Arm
from .box_tree cimport BoxTree, Tree
from .boxes cimport Ball, Box, Capsule

cdef enum:
    MAX_BODIES = 256

# What moves as one. Body 0 stands still, and each other has one axis more than its parent.
ctypedef struct Body:
    const Arm* arm  # its axes; the pose of this arm is the body's motion since q = 0
    int parent  # an earlier body

# A solid on a body. Its pose and its three bounds are in the base's frame, at q = 0.
ctypedef struct Part:
    Ball ball
    int body
    const Tree* tree
    Pose home
    Box box
    Capsule capsule

ctypedef struct Pair:
    int first, second  # places in `parts`

# A pair's motion is watched from its still part: a plane, whose own travel has no bound, or else the one
# nearer the base.
ctypedef struct Watched:
    int still, moving  # places in `parts`
    int shared  # how many axes carry both


# A Part, but for its body. It is worked out once, and copied into each Layout.
cdef class PlacedTree:
    cdef Part part
    cdef BoxTree owner


# Which solids there are, what carries them, and which pairs of them are checked. It never changes.
@cython.final
cdef class Layout:
    cdef int dof, body_count
    cdef Py_ssize_t part_count, pair_count
    cdef Body bodies[MAX_BODIES]
    cdef Part* parts
    cdef const Pair* pairs
    cdef Watched* watched  # for each pair
    cdef tuple owners  # of the memory that all these point to

    # Fill in the motion of each body since q = 0.
    cdef void move_bodies(self, const double* q, Pose* motions) noexcept nogil
    cdef Watched watch(self, Pair pair) noexcept nogil
    # How many axes carry the body.
    cdef int axis_count(self, int body) noexcept nogil
    # Raises IndexError unless there is a pair of this number.
    cdef int check_pair(self, Py_ssize_t pair) except -1
