from .vectors cimport MAX_JOINTS, Mask

ctypedef struct Wide:  # a matrix of up to six rows, with a column for each joint
    int rows, columns
    double at[6][MAX_JOINTS]

ctypedef struct Svd:  # A = Σ σᵢ uᵢ vᵢᵀ, with a term for each row, in no order
    double sigma[6]
    double u[6][6]  # a whole basis: those with σ = 0 span what A cannot give
    double v[6][MAX_JOINTS]  # zero where σ is

# Decompose A, with the columns in `without` taken as zero. A singular value under 1e-7 becomes 0.
cdef void decompose(const Wide* A, Mask without, Svd* out) noexcept nogil
# The same in half the time, if `svd` is that of a matrix much like A.
cdef void decompose_again(const Wide* A, Svd* svd) noexcept nogil


cdef inline double inner(const double* a, const double* b, int count) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(count):
        total += a[i] * b[i]
    return total
