from .algebra.vectors cimport Pose
from .problem cimport Problem, Setup


cdef class Solver:
    cdef Setup compiled
    cdef readonly object setup  # the arguments.Setup that `compiled` was read from
    cdef readonly tuple joint_names  # empty if a seed cannot be given by name

    # A 4×4 pose, or three numbers for a position goal. Raises InputError, which calls it `name`.
    cdef int read_target(self, object target, str name, Pose* out) except -1
    # Check and set the setup, target and seed. A seed of None is zero, clipped to the limits.
    cdef int read_problem(self, object target, object seed, Problem* problem) except -1
