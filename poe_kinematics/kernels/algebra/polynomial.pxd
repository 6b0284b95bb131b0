cdef enum:
    MAX_DEGREE = 4

# x = above / below, so that x = ∞, which is θ = π, is a root like any other.
ctypedef struct Root:
    double above, below
    bint grazes  # not a root: the graph comes close to zero here, and turns back

# From degree + 1 coefficients, lowest power first, write the real roots and return how many.
# Also reports complex pairs within `graze` of the real line. Needs room for 4 · degree roots.
cdef int real_roots(const double* coefficients, int degree, double graze, Root* roots) noexcept nogil
