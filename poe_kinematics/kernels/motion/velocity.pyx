"""θ̇ = J†V, away from singularities."""

cimport numpy as cnp
from scipy.linalg.cython_lapack cimport dposv, dpotf2

from ..algebra.vectors cimport MAX_JOINTS, Twist
from ..arrays cimport LARGEST_NUMBER, data, new_array, read_vector
from ..forward cimport Kinematics, jacobian_at, read_frame


def exact_velocity(Kinematics arm not None, q, twist, frame, double least):
    """None if a singular value of J is below `least`."""
    cdef double[MAX_JOINTS] values
    cdef double[MAX_JOINTS][6] J  # by joint
    cdef double[6] V, b
    cdef double[36] gram, lowered
    cdef int i, j, k, info, one = 1, dof = arm.arm.dof, size = min(dof, 6)
    read_vector(q, "q", dof, LARGEST_NUMBER, values)
    read_vector(twist, "the twist", 6, LARGEST_NUMBER, V)
    jacobian_at(&arm.arm, values, read_frame(frame), <Twist*> &J[0][0])

    # J† is Jᵀ(J Jᵀ)⁻¹ for an arm with joints to spare, and (JᵀJ)⁻¹Jᵀ for any other.
    for i in range(size):
        b[i] = V[i] if dof > 6 else dot_product(J[i], V, 6, 1)
        for j in range(i + 1):
            k = i * size + j
            gram[k] = dot_product(&J[0][i], &J[0][j], dof, 6) if dof > 6 else dot_product(J[i], J[j], 6, 1)
            lowered[k] = gram[k] - (least * least if i == j else 0)
    dpotf2(b"U", &size, lowered, &size, &info)  # succeeds only if every eigenvalue is still positive
    if info != 0:
        return None
    dposv(b"U", &size, &one, gram, &size, b, &size, &info)

    cdef cnp.ndarray velocity = new_array(1, dof, 0, 0)
    for j in range(dof):
        data(velocity)[j] = dot_product(J[j], b, 6, 1) if dof > 6 else b[j]
    return velocity


cdef inline double dot_product(const double* a, const double* b, int count, int stride) noexcept:
    cdef double total = 0
    cdef int i
    for i in range(count):
        total += a[i * stride] * b[i * stride]
    return total
