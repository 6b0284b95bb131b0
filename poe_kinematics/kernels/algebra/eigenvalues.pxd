from .polynomial cimport Root

cdef enum:
    ORDER = 16

# (A + x B) y = 0
ctypedef struct Pencil:
    double A[ORDER][ORDER]
    double B[ORDER][ORDER]

cdef int singular_points(const Pencil* pencil, double graze, Root* roots) noexcept nogil
cdef void null_vector(const Pencil* pencil, Root root, double* y) noexcept nogil
