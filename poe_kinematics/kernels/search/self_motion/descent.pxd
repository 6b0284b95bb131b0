from ...algebra.vectors cimport MAX_JOINTS, Mask, Twist
from ...problem cimport Problem
from ..residual cimport Local

ctypedef struct Step:
    double change[MAX_JOINTS]
    double length  # the largest change
    Mask held
    double k  # the stiffness with which the seed pulls
    Twist pull  # k times the multiplier

cdef void begin_steps(const Problem* problem, Step* step) noexcept nogil
# For any arm: one of Newton's steps towards the least |error|² + k |q - seed|², within the limits.
# `local` belongs to q, and `step` is the step before.
cdef void step_with_stiffness(
    const Problem* problem, const Local* local, double k, Step* step, double* q
) noexcept nogil
# For a redundant arm: move q to a solution that is nearer to the seed than all around it, and return the
# residual there. q must be within the limits, and close to a solution. `local` must belong to it, and is
# left as it is at the end. It stops early, on a solution, once it sees that it will not beat `rival`.
cdef double descend(const Problem* problem, double* q, Local* local, double rival) noexcept nogil
