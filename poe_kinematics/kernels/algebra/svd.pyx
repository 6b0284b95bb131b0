"""Singular values by Jacobi's method: turn pairs of rows until all are at right angles. Then UᵀA = ΣVᵀ."""

from libc.math cimport copysign, fabs, sqrt

cdef double NEGLIGIBLE = 1e-7
cdef int MOST_SWEEPS = 30  # five are usual
# Three pairs in a line share no row, so the processor works on them at once.
cdef int[15][2] PAIRS = [
    [0, 1], [2, 3], [4, 5],
    [0, 4], [1, 3], [2, 5],
    [0, 3], [1, 5], [2, 4],
    [0, 2], [1, 4], [3, 5],
    [0, 5], [1, 2], [3, 4],
]


cdef void decompose(const Wide* A, Mask without, Svd* out) noexcept nogil:
    cdef int i, j, k
    for i in range(A.rows):
        for j in range(A.columns):
            out.v[i][j] = 0 if without >> j & 1 else A.at[i][j]
        for k in range(6):
            out.u[i][k] = i == k
    square_up_all(A, out)


cdef void decompose_again(const Wide* A, Svd* svd) noexcept nogil:
    cdef int i, j, k
    for i in range(A.rows):
        for j in range(A.columns):
            svd.v[i][j] = 0
            for k in range(A.rows):
                svd.v[i][j] += svd.u[i][k] * A.at[k][j]
    square_up_all(A, svd)


cdef void square_up_all(const Wide* A, Svd* out) noexcept nogil:
    """Given any orthonormal U, and UᵀA in the place of V."""
    cdef int i, j, k
    cdef bint has_turned
    cdef double length, stretch
    for _ in range(MOST_SWEEPS):
        has_turned = False
        for k in range(15):
            if PAIRS[k][1] < A.rows:
                has_turned |= square_up(out, PAIRS[k][0], PAIRS[k][1], A.columns)
        if not has_turned:  # each sweep squares the error, so this one has left none
            break
    for i in range(A.rows):
        length = sqrt(inner(out.v[i], out.v[i], A.columns))
        out.sigma[i], stretch = (length, 1 / length) if length > NEGLIGIBLE else (0.0, 0.0)
        for j in range(A.columns):
            out.v[i][j] *= stretch


cdef inline bint square_up(Svd* svd, int first, int second, int columns) noexcept nogil:
    """Turn two rows in their plane until they are at right angles. False if they all but were."""
    cdef double* x = svd.v[first]
    cdef double* y = svd.v[second]
    cdef double xx = inner(x, x, columns), yy = inner(y, y, columns), xy = inner(x, y, columns)
    if xy * xy <= 1e-28 * xx * yy or min(xx, yy) < 1e-28:
        return False
    cdef double half = (yy - xx) / 2
    cdef double adjacent = fabs(half) + sqrt(half * half + xy * xy), opposite = copysign(1, half) * xy
    cdef double stretch = 1 / sqrt(adjacent * adjacent + opposite * opposite)
    turn(x, y, columns, adjacent * stretch, opposite * stretch)
    turn(svd.u[first], svd.u[second], 6, adjacent * stretch, opposite * stretch)
    return xy * xy > 1e-16 * xx * yy


cdef inline void turn(double* x, double* y, int count, double cos, double sin) noexcept nogil:
    cdef int i
    for i in range(count):
        x[i], y[i] = cos * x[i] - sin * y[i], sin * x[i] + cos * y[i]
