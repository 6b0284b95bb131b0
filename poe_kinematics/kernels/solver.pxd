from .algebra.vectors cimport Pose
from .problem cimport Problem, Setup


cdef class Solver:
    cdef Setup compiled
    cdef readonly object setup

    cdef int read_target(self, object target, str name, Pose* out) except -1
    cdef int read_problem(self, object target, object seed, Problem* problem) except -1
