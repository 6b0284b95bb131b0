from ..algebra.vectors cimport Twist
from ..forward cimport Arm
from .task cimport Goal
from .terms cimport Bounds

# From "pose", "axis" or "position". Raises InputError for anything else.
cdef Goal read_goal(object name) except *
# From six numbers (ω, v). Raises InputError unless they are finite.
cdef Twist read_twist(object value) except *
# A copy for Python.
cdef object joint_array(const double* values, int dof)


cdef class LimitedArm:
    cdef Arm arm
    cdef Bounds bounds  # with no speed limits and no horizon
