cimport cython

from ..algebra.vectors cimport MAX_TREE_JOINTS, Pose
from ..interrupts cimport Interrupts
from .boxes cimport Ball
from .layout cimport Layout
from .levers cimport Lever

# A place on a polyline is a row's index plus a share of the next step.
ctypedef struct Polyline:
    const double* rows
    Py_ssize_t end  # the last place
    int dof

# A stretch of the polyline, from one place to another.
ctypedef struct Stretch:
    double start, stop
    bint is_whole, can_be_halved
    const Pose* first  # the motion of each body since q = 0, at its start
    const Pose* last
    double[MAX_TREE_JOINTS] change  # how far each joint ends from where it starts
    double[MAX_TREE_JOINTS] detour  # how far it strays from the straight line between the two

# A part over a stretch, as a body sees it.
ctypedef struct View:
    int part, body
    Pose first, last  # the part's motion since q = 0
    double travel  # no point of it gets farther from where it starts
    double bulge  # none strays farther from the straight line between where it starts and ends
    Ball ball  # holds it all the way


# Proves that pairs of parts keep their distances along polylines. One thread may use it at a time.
@cython.final
cdef class ContinuousCheck:
    cdef Layout layout
    cdef const double* distances  # for each pair
    cdef Py_ssize_t foreign_count
    cdef double[MAX_TREE_JOINTS] lowest, highest
    cdef Lever* levers  # part × axis: against the base
    cdef int most_axes
    cdef Pose* motions  # depth × body: at the stops of the stretches, and last at their start
    cdef int* pending  # the pairs, with those first that are not yet proved on the stretch in hand
    cdef tuple owners
    cdef Interrupts interrupts

    # Of the call in hand.
    cdef Polyline line
    cdef double precision  # a stretch on which a pair gets too close is halved until it travels this far
    cdef double* doubts  # for each pair, the place up to which it is proved; or NULL, to stop at the first
    cdef int culprit  # the last pair that stopped a proof

    # Call this first. No polyline may leave these bounds.
    cdef void confine(self, const double* lowest, const double* highest) noexcept nogil
    # The place up to which every pair is proved. It may fall well short of the first contact.
    # The first row must be free.
    cdef double free_until(self, Polyline line) except -1 nogil
    # The same for one pair, from a place at which it is free. It stops within `precision` of the doubt.
    cdef double pair_free_until(self, Polyline line, int pair, double start, double precision) except -1 nogil
    # Fill in that place for each pair, from the first row, at which it need not be free.
    cdef int find_doubts(self, Polyline line, double precision, double* doubts) except -1 nogil
    # Whether one part lies inside the other, a mesh that counts as solid, with the moving one at T.
    cdef bint is_swallowed(self, int pair, const Pose* T) noexcept nogil

    cdef double prove(self, double start, int count) except -1 nogil
    cdef int sift(self, const Stretch* stretch, int count) noexcept nogil
    cdef void look(self, View* view, const Stretch* stretch, int pair) noexcept nogil
    cdef bint is_within(self, int pair, const Pose* T) noexcept nogil
    cdef const Pose* motions_at(self, double place, int slot) noexcept nogil


cdef inline void configuration(const Polyline* line, double place, double* q) noexcept nogil:
    cdef Py_ssize_t row = <Py_ssize_t> place
    cdef const double* before = line.rows + row * line.dof
    cdef const double* after = before + line.dof if row < line.end else before
    cdef int j
    for j in range(line.dof):
        q[j] = before[j] + (place - row) * (after[j] - before[j])
