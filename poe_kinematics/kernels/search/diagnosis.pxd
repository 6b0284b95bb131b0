from ..algebra.vectors cimport MAX_JOINTS
from ..problem cimport Problem
from .residual cimport Errors

cdef enum Status:  # the values of ik.result.Status
    SOLVED = 0
    OUT_OF_REACH = 1
    OUTSIDE_LIMITS = 2
    OUTSIDE_SUBSPACE = 3
    IN_COLLISION = 4
    REJECTED = 5
    NOT_CONVERGED = 6
    INVALID = 7

ctypedef struct Answer:
    Status status
    double q[MAX_JOINTS]  # the solution, or else the closest configuration found
    Errors errors  # at q
    int joint  # for OUTSIDE_LIMITS: the joint that is farthest outside,
    double needed  # and the value that it would need

# Why answer.q, the closest configuration, is not a solution. May set answer.joint and answer.needed.
cdef Status diagnose(const Problem* problem, Answer* answer) noexcept nogil
