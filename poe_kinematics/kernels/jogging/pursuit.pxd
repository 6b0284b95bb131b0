from ..algebra.vectors cimport Pose
from ..forward cimport Arm
from .terms cimport Answer, Bounds
from .task cimport Goal

ctypedef struct Pursuit:
    Pose target
    Goal goal
    bint is_detouring  # the straight way was barred, and has not been free since

# The joint velocities that lead from q towards the target. Returns whether they keep to the straight way.
cdef bint pursue(
    Pursuit* pursuit, const Arm* arm, const Bounds* bounds, const double* q, Answer* answer
) noexcept nogil
