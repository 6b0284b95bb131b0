"""What the solvers know of a compiled filter."""


cdef class Screen:
    cdef Verdict verdict(self, const double* q) noexcept nogil:
        return DOUBTFUL
