from .algebra.vectors cimport Mask, Pose
from .filter cimport FilterCall
from .problem cimport Problem, Setup
from .scratch cimport Scratch

cdef Mask as_mask(joints) except? 0


cdef class Solver:
    cdef Setup compiled
    cdef object read_from  # an arguments.Setup, but for the values of locked joints
    cdef Solver position_only  # it keeps compiled.position_only alive
    cdef readonly object configuration  # that of the Setup
    cdef readonly tuple joint_names  # empty if a seed cannot be given by name

    # A copy in which these joints, locked here already, have these values.
    cdef Solver locked_at(self, int count, const int* joints, const double* values)
    # The configuration and `accept` together, or None if there is neither.
    cdef FilterCall filter_call(self, object accept)
    # A 4×4 pose, or three numbers for a position goal. Raises InputError, which calls it `name`.
    cdef int read_target(self, object target, str name, Pose* out) except -1
    # Check and set the setup, target and seed, with no filter. A seed of None is zero, clipped to the limits.
    # The caller keeps the result for as long as it uses the problem.
    cdef Scratch read_problem(self, object target, object seed, Problem* problem)
