from .polynomial cimport Root

cdef enum:
    ORDER = 16

# (A + x B) y = 0
ctypedef struct Pencil:
    double A[ORDER][ORDER]
    double B[ORDER][ORDER]

# Write up to ORDER real x at which A + x B is singular, as real_roots does, and return how many.
# If there are none, a pair much farther off the real line grazes too, since it may be of a cluster.
# Returns -1 if B is singular or the iteration does not converge.
cdef int singular_points(const Pencil* pencil, double graze, Root* roots) noexcept nogil
# Write the ORDER entries of a y that solves the pencil at this root. Its length is arbitrary.
cdef void null_vector(const Pencil* pencil, Root root, double* y) noexcept nogil
