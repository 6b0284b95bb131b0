"""Singular values by Jacobi's method: turn pairs of rows until all are at right angles. Then UᵀA = ΣVᵀ."""

from libc.math cimport copysign, fabs, sqrt

cdef double NEGLIGIBLE = 1e-7
cdef int MOST_SWEEPS = 30  # five are usual


cdef void decompose(const Wide* A, Mask without, Svd* out) noexcept nogil:
    cdef int i, j, k
    cdef bint has_turned
    cdef double length, stretch
    for i in range(A.rows):
        for j in range(A.columns):
            out.v[i][j] = 0 if without >> j & 1 else A.at[i][j]
        for k in range(A.rows):
            out.u[i][k] = i == k
    for _ in range(MOST_SWEEPS):
        has_turned = False
        for k in range(1, A.rows):  # neighbouring pairs share few rows, so the processor overlaps them
            for i in range(A.rows - k):
                has_turned |= square_up(out, i, i + k, A.rows, A.columns)
        if not has_turned:
            break
    for i in range(A.rows):
        length = sqrt(inner(out.v[i], out.v[i], A.columns))
        out.sigma[i], stretch = (length, 1 / length) if length > NEGLIGIBLE else (0.0, 0.0)
        for j in range(A.columns):
            out.v[i][j] *= stretch


cdef inline bint square_up(Svd* svd, int first, int second, int rows, int columns) noexcept nogil:
    """Turn two rows in their plane until they are at right angles. False if they already were."""
    cdef double* x = svd.v[first]
    cdef double* y = svd.v[second]
    cdef double xx = inner(x, x, columns), yy = inner(y, y, columns), xy = inner(x, y, columns)
    if xy * xy <= 1e-26 * xx * yy or min(xx, yy) < 1e-28:
        return False
    cdef double half = (yy - xx) / 2
    cdef double adjacent = fabs(half) + sqrt(half * half + xy * xy), opposite = copysign(1, half) * xy
    cdef double stretch = 1 / sqrt(adjacent * adjacent + opposite * opposite)
    turn(x, y, columns, adjacent * stretch, opposite * stretch)
    turn(svd.u[first], svd.u[second], rows, adjacent * stretch, opposite * stretch)
    return True


cdef inline void turn(double* x, double* y, int count, double cos, double sin) noexcept nogil:
    cdef int i
    for i in range(count):
        x[i], y[i] = cos * x[i] - sin * y[i], sin * x[i] + cos * y[i]
