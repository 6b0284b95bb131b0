# The damped normal equations (JᵀJ + D) x = b, by LDLᵀ. At this size a LAPACK call costs more than the work.

from libc.math cimport fabs

from .vectors cimport MAX_JOINTS, Mask, Twist, dot

ctypedef double Row[MAX_JOINTS]

ctypedef struct Normal:  # the factors, over the joints that are not held
    int count
    int joints[MAX_JOINTS]  # those that may move
    double L[MAX_JOINTS][MAX_JOINTS]  # below the diagonal only
    double inverse_pivot[MAX_JOINTS]


cdef inline double twist_dot(const Twist* a, const Twist* b) noexcept nogil:
    return dot(a.w, b.w) + dot(a.v, b.v)


cdef inline void factorise(
    Normal* system, const Twist* J, int dof, Mask held, double damping, const double* weights, const Row* bend
) noexcept nogil:
    """Fill `system`. D is damping · weights, plus the lower triangle `bend`. Either may be NULL."""
    cdef double[MAX_JOINTS] scaled
    cdef double entry, diagonal
    cdef int joint, i = 0, j, k
    for joint in range(dof):
        if held >> joint & 1:
            continue
        system.joints[i] = joint
        diagonal = damping * weights[joint] if weights else damping
        entry = twist_dot(&J[joint], &J[joint]) + diagonal + (bend[joint][joint] if bend else 0)
        for j in range(i):
            scaled[j] = twist_dot(&J[joint], &J[system.joints[j]])
            if bend:
                scaled[j] += bend[joint][system.joints[j]]
            for k in range(j):
                scaled[j] -= scaled[k] * system.L[j][k]
            system.L[i][j] = scaled[j] * system.inverse_pivot[j]
            entry -= scaled[j] * system.L[i][j]
        system.inverse_pivot[i] = 1 / max(fabs(entry), diagonal)  # downhill, even from a saddle
        i += 1
    system.count = i


cdef inline void substitute(const Normal* system, int dof, const double* b, double* x) noexcept nogil:
    """Solve the factorised system for x. Held joints get zero. x may be b."""
    cdef double[MAX_JOINTS] y
    cdef int i, k
    for i in range(system.count):
        y[i] = b[system.joints[i]]
        for k in range(i):
            y[i] -= system.L[i][k] * y[k]
    for i in range(dof):
        x[i] = 0
    for i in reversed(range(system.count)):
        y[i] *= system.inverse_pivot[i]
        for k in range(i + 1, system.count):
            y[i] -= system.L[k][i] * y[k]
        x[system.joints[i]] = y[i]
