cimport cython

from ..algebra.vectors cimport Pose
from ..scratch cimport Scratch
from ..search.residual cimport Errors
from .limbs cimport TreeProblem, TreeSetup


@cython.final
cdef class TreeSolver:
    cdef TreeSetup compiled
    cdef readonly tuple tips
    cdef tuple solvers, owners  # each limb's own Solver, and all that `compiled` points to
    cdef tuple target_names
    cdef object rest

    # Set all but the targets and the seed. The caller keeps the result for as long as it uses the problem.
    cdef Scratch begin(self, TreeProblem* problem)
    # From a mapping by tip, which may hold others too. Raises InputError.
    cdef int read_targets(self, object targets, TreeProblem* problem) except -1
    cdef int read_target(self, object targets, int limb, Pose* out) except -1
    cdef int find_errors(self, object targets, object q, Errors* each) except -1
