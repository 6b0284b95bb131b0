"""The real x at which a 16×16 matrix A + x B is singular, and its null vector there.

Only the real eigenvalues matter, so they are bracketed as roots of the characteristic polynomial.
That takes a fraction of the time of the QR algorithm, which finds the complex ones too.
"""

from libc.math cimport fabs
from scipy.linalg.cython_lapack cimport dgehd2, dgesv, dgetrf, dgetrs

from .polynomial cimport Root, real_roots

cdef double SINGULAR = 1e-11  # the ratio of pivots at which B counts as singular


cdef void characteristic(const double* H, double* coefficients) noexcept nogil:
    """det(x I + H) for a column-major upper Hessenberg H, by growing it from its top left corner."""
    cdef double[ORDER + 1][ORDER + 1] minor
    cdef double product, factor
    cdef int size, row, k
    minor[0][0] = 1
    for size in range(ORDER):
        minor[size + 1][0] = 0
        for k in range(size + 1):
            minor[size + 1][k + 1] = minor[size][k]
        product = 1
        for row in reversed(range(size + 1)):
            factor = product * H[size * ORDER + row]
            for k in range(row + 1):
                minor[size + 1][k] += factor * minor[row][k]
            if row > 0:
                product *= -H[(row - 1) * ORDER + row]
    for k in range(ORDER + 1):
        coefficients[k] = minor[ORDER][k]


cdef int singular_points(const Pencil* pencil, double graze, Root* roots) noexcept nogil:
    """As real_roots, or -1 if B is singular. LAPACK sees the transposes, which have the same roots."""
    cdef Pencil work = pencil[0]
    cdef int n = ORDER, one = 1, info, i
    cdef int[ORDER] pivots
    cdef double[ORDER] reflectors, scratch
    cdef double[ORDER + 1] coefficients
    cdef double smallest = 1e300, largest = 0
    dgesv(&n, &n, &work.B[0][0], &n, pivots, &work.A[0][0], &n, &info)
    for i in range(ORDER):
        smallest, largest = min(smallest, fabs(work.B[i][i])), max(largest, fabs(work.B[i][i]))
    if info != 0 or not smallest > SINGULAR * largest:
        return -1
    dgehd2(&n, &one, &n, &work.A[0][0], &n, reflectors, scratch, &info)
    characteristic(&work.A[0][0], coefficients)
    return real_roots(coefficients, ORDER, graze, roots)


cdef void null_vector(const Pencil* pencil, Root root, double* y) noexcept nogil:
    """One step of inverse iteration: a nearly singular matrix sends any vector to its null space."""
    cdef double[ORDER][ORDER] M
    cdef int n = ORDER, one = 1, info, i, j
    cdef int[ORDER] pivots
    for i in range(ORDER):
        y[i] = 1.0 / (i + 2.7)
        for j in range(ORDER):
            M[i][j] = root.below * pencil.A[i][j] + root.above * pencil.B[i][j]
    dgetrf(&n, &n, &M[0][0], &n, pivots, &info)
    for i in range(ORDER):
        if M[i][i] == 0:
            M[i][i] = 1e-18
    dgetrs(b"T", &n, &one, &M[0][0], &n, pivots, y, &n, &info)
