from ..algebra.least_squares cimport Row
from ..algebra.vectors cimport Mask
from ..problem cimport CONVERGED, Problem, Setup
from .residual cimport Local

# q += (JᵀJ + damping + bend)⁻¹ Jᵀ error; `bend` may be NULL. `held` joints stay. So do those that would push
# through a limit that they are on, and the rest make up. All but the `unlimited` end within their limits.
cdef void take_step(
    const Setup* setup, const Local* local, Mask held, Mask unlimited, double damping, const Row* bend,
    double* q
) noexcept nogil
# Write the joint motion that mends a unit error in no special direction, and return its length: the
# sensitivity, which is roughly 1 / the least singular value, the self-motion aside.
cdef double weakest_direction(const Problem* problem, const Local* local, double* direction) noexcept nogil
# Move q towards a solution close by, until the residual is under `enough`, and return that residual. `local`
# is left as it is there. `held` and fixed joints stay, and limits count only if `bounded`. A step may make
# things worse, which is how it gets along a narrow valley. After `patience` steps with no real gain, the
# best q so far is the answer.
cdef double converge_to(
    double enough, const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
) noexcept nogil


cdef inline double converge(
    const Problem* problem, double* q, Mask held, bint bounded, int patience, Local* local
) noexcept nogil:
    """As far as the arithmetic goes."""
    return converge_to(0.5 * CONVERGED, problem, q, held, bounded, patience, local)
