cimport cython

from ..algebra.vectors cimport MAX_TREE_JOINTS, Pose
from ..scratch cimport Arena
from ..search.residual cimport Errors
from .limbs cimport TreeProblem, TreeSetup


@cython.final
cdef class TreeSolver:
    cdef TreeSetup compiled
    cdef int places[MAX_TREE_JOINTS]  # of its joints, in the q that it is given
    cdef int whole_dof  # the length of that q
    cdef readonly tuple tips
    cdef tuple solvers, owners  # each limb's own Solver, and all that `compiled` points to
    cdef tuple target_names
    cdef object rest

    # Set all but the targets and the seed. The problem borrows from the arena, and never gives back.
    cdef void begin(self, TreeProblem* problem, Arena* arena) noexcept
    # From a mapping by tip, which may hold others too. Raises InputError.
    cdef int read_targets(self, object targets, TreeProblem* problem) except -1
    cdef int read_target(self, object targets, int limb, Pose* out) except -1
    cdef int find_errors(self, object targets, object q, Errors* each) except -1
    # Check a whole q, and write the values of its own joints.
    cdef int read_joints(self, object q, str name, double* out) except -1
    # A copy of a whole q, with these values for its own joints.
    cdef object with_joints(self, object q, const double* values)
