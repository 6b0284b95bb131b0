from ..algebra.svd cimport Svd
from ..algebra.vectors cimport MAX_JOINTS, Mask
from ..forward cimport Arm
from .terms cimport Answer, Bounds, Request

ctypedef struct Problem:
    const Arm* arm
    const Bounds* bounds
    const Request* request
    const double* q
    const double* preferred  # of the velocities that give b, the one nearest to this is chosen. NULL is zero
    double b[6]
    double size  # |b|
    double lowest[MAX_JOINTS]  # the rates that the position limits allow
    double highest[MAX_JOINTS]
    double speed[MAX_JOINTS]

ctypedef struct ActiveSet:  # joints that are held at their limits, and what the others then do
    double direction[MAX_JOINTS]  # θ̇ for the whole twist
    Mask held
    Svd reduced  # of A without the held joints, if there are any
    double miss  # the length of the part of b that the others cannot give
    bint needs[6]  # whether it uses each singular direction

# The least direction that gives b without the held joints. `tendency` gets the way each joint would go.
cdef void solve_active_set(
    const Problem* problem, const Answer* answer, ActiveSet* active, double* tendency
) noexcept nogil
# Solve for the set that holds just those joints that have no room left. False if the others cannot give b.
cdef bint choose_active_set(const Problem* problem, const Answer* answer, ActiveSet* active) noexcept nogil
