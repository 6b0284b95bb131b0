from ..algebra.least_squares cimport Row
from ..algebra.vectors cimport MAX_JOINTS, Mask, Twist, Vec
from ..problem cimport Problem, Setup

# The problem as it looks from one configuration: J · step ≈ error, in the tip's frame.
ctypedef struct Local:
    Twist error  # here and in J, v is in units of the setup's lever
    Twist J[MAX_JOINTS]  # zero in the rows that the goal leaves free
    Vec turning[MAX_JOINTS]  # the ω of each column, whatever the goal
    double residual  # the norm of the error

ctypedef struct Errors:
    double position, orientation  # metres, radians

# How far q leaves the tip from the goal, in what the goal constrains.
cdef Errors errors_at(const Problem* problem, const double* q) noexcept nogil
# Fill `local` at q. With `as_twist`, a pose's error is the twist that leads to it, not the turn and distance.
cdef void linearise(const Problem* problem, const double* q, bint as_twist, Local* local) noexcept nogil
# q += (JᵀJ + damping + bend)⁻¹ Jᵀ error; `bend` may be NULL. `held` joints stay. So do those that would push
# through a limit that they are on, and the rest make up. All but the `unlimited` end within their limits.
cdef void take_step(
    const Setup* setup, const Local* local, Mask held, Mask unlimited, double damping, const Row* bend,
    double* q
) noexcept nogil
# Roughly 1 / the least singular value: the joint motion for a unit error in no special direction.
cdef double sensitivity(const Problem* problem, const Local* local) noexcept nogil
# Move q to a solution close by, and return the residual. `local` is left as it is there. `held` and fixed
# joints stay, and limits count only if `bounded`. A step may make things worse, which is how it gets along a
# narrow valley. After `patience` steps with no real gain, the best q so far is the answer.
cdef double converge(
    const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
) noexcept nogil
