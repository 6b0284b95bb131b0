"""The real x at which a 16×16 matrix A + x B is singular, and its null vector there.

They are the eigenvalues of -B⁻¹A. LAPACK brings that to Hessenberg form. The QR iteration and the
null vectors are written out: at this size LAPACK's spend most of their time on calls and guards.
"""

from libc.math cimport copysign, fabs, sqrt
from scipy.linalg.cython_lapack cimport dgehd2, dgesv

from .polynomial cimport Root

ctypedef double Column[ORDER]  # LAPACK's layout: H[column][row]

cdef double SINGULAR = 1e-12  # the ratio of pivots at which B counts as singular
cdef double CLUSTER = 5e-3  # rounding throws several roots that nearly coincide this far off the real line


cdef inline void chase(Column* H, int low, int high, double total, double product) noexcept nogil:
    """One Francis step on rows low to high, for two shifts with this sum and product."""
    cdef double x = H[low][low] * (H[low][low] - total) + H[low + 1][low] * H[low][low + 1] + product
    cdef double y = H[low][low + 1] * (H[low][low] + H[low + 1][low + 1] - total)
    cdef double z = H[low][low + 1] * H[low + 1][low + 2]
    cdef double length, u, v, tau, s
    cdef int k, i
    for k in range(low, high):
        if k > low:
            x, y, z = H[k - 1][k], H[k - 1][k + 1], H[k - 1][k + 2] if k + 1 < high else 0.0
        length = copysign(sqrt(x * x + y * y + z * z), x)
        if length == 0:
            continue
        # The reflection I - tau (1, u, v)ᵀ (1, u, v) sends (x, y, z) to (-length, 0, 0).
        u, v, tau = y / (x + length), z / (x + length), (x + length) / length
        if k > low:
            H[k - 1][k], H[k - 1][k + 1] = -length, 0
        if k + 1 == high:
            for i in range(k, high + 1):
                s = tau * (H[i][k] + u * H[i][k + 1])
                H[i][k], H[i][k + 1] = H[i][k] - s, H[i][k + 1] - s * u
            for i in range(low, high + 1):
                s = tau * (H[k][i] + u * H[k + 1][i])
                H[k][i], H[k + 1][i] = H[k][i] - s, H[k + 1][i] - s * u
            break
        if k > low:
            H[k - 1][k + 2] = 0
        for i in range(k, high + 1):
            s = tau * (H[i][k] + u * H[i][k + 1] + v * H[i][k + 2])
            H[i][k], H[i][k + 1], H[i][k + 2] = H[i][k] - s, H[i][k + 1] - s * u, H[i][k + 2] - s * v
        for i in range(low, min(k + 3, high) + 1):
            s = tau * (H[k][i] + u * H[k + 1][i] + v * H[k + 2][i])
            H[k][i], H[k + 1][i], H[k + 2][i] = H[k][i] - s, H[k + 1][i] - s * u, H[k + 2][i] - s * v


cdef inline int roots_of_pair(
    double total, double product, double spread, double graze, Root* roots
) noexcept nogil:
    """For the two eigenvalues (total ± sqrt(spread)) / 2."""
    cdef double half = 0.5 * sqrt(fabs(spread))
    if spread >= 0:
        roots[0], roots[1] = Root(-0.5 * total - half, 1, False), Root(-0.5 * total + half, 1, False)
        return 2
    roots[0] = Root(-0.5 * total, 1, True)
    return half < graze * (1 + product)


cdef int real_eigenvalues(Column* H, double graze, Root* roots) noexcept nogil:
    """Those of -H, for an upper Hessenberg H. Returns -1 if the iteration does not converge."""
    cdef int low, high = ORDER - 1, count = 0, steps = 0
    cdef double total, product, spread
    cdef Root[2] blurred
    cdef bint has_blurred = False
    while high >= 0:
        low = high
        while low > 0 and fabs(H[low - 1][low]) > 2e-16 * (fabs(H[low - 1][low - 1]) + fabs(H[low][low])):
            low -= 1
        if low == high:
            roots[count] = Root(-H[high][high], 1, False)
            count, high, steps = count + 1, high - 1, 0
            continue
        total = H[high - 1][high - 1] + H[high][high]
        product = H[high - 1][high - 1] * H[high][high] - H[high][high - 1] * H[high - 1][high]
        if low == high - 1:
            spread = (H[low][low] - H[high][high]) ** 2 + 4 * H[high][low] * H[low][high]
            count += roots_of_pair(total, product, spread, graze, roots + count)
            has_blurred = has_blurred or roots_of_pair(total, product, spread, CLUSTER, blurred)
            high, steps = high - 2, 0
            continue
        steps += 1
        if steps > 60:
            return -1
        if steps % 10 == 0:  # going round in circles: a shift that is off on purpose breaks them
            total += fabs(H[high - 1][high]) + fabs(H[high - 2][high - 1])
        chase(H, low, high, total, product)
    if count == 0 and has_blurred:
        roots[0] = blurred[0]
        return 1
    return count


cdef int singular_points(const Pencil* pencil, double graze, Root* roots) noexcept nogil:
    # LAPACK sees the transposes, which have the same roots.
    cdef Pencil work = pencil[0]
    cdef int n = ORDER, one = 1, info, i, j
    cdef int[ORDER] pivots
    cdef double[ORDER] reflectors, scratch
    cdef double smallest = 1e300, largest = 0
    dgesv(&n, &n, &work.B[0][0], &n, pivots, &work.A[0][0], &n, &info)
    for i in range(ORDER):
        smallest, largest = min(smallest, fabs(work.B[i][i])), max(largest, fabs(work.B[i][i]))
    if info != 0 or not smallest > SINGULAR * largest:
        return -1
    dgehd2(&n, &one, &n, &work.A[0][0], &n, reflectors, scratch, &info)
    for i in range(ORDER):
        for j in range(i + 2, ORDER):
            work.A[i][j] = 0
    return real_eigenvalues(work.A, graze, roots)


cdef void null_vector(const Pencil* pencil, Root root, double* y) noexcept nogil:
    # Gaussian elimination leaves a pivot near zero, and dividing by it turns any vector into y.
    cdef double[ORDER][ORDER] M
    cdef double* rows[ORDER]
    cdef double factor
    cdef int i, j, k, best
    for i in range(ORDER):
        rows[i] = M[i]
        for j in range(ORDER):
            M[i][j] = root.below * pencil.A[i][j] + root.above * pencil.B[i][j]
    for k in range(ORDER):
        best = k
        for i in range(k + 1, ORDER):
            if fabs(rows[i][k]) > fabs(rows[best][k]):
                best = i
        rows[k], rows[best] = rows[best], rows[k]
        y[k] = 1 / copysign(max(fabs(rows[k][k]), 1e-18), rows[k][k])
        for i in range(k + 1, ORDER):
            factor = rows[i][k] * y[k]
            for j in range(k & ~1, ORDER):  # from an even column, which vectorises better
                rows[i][j] -= factor * rows[k][j]
    for k in reversed(range(ORDER)):
        factor = 1
        for j in range(k + 1, ORDER):
            factor -= rows[k][j] * y[j]
        y[k] *= factor
