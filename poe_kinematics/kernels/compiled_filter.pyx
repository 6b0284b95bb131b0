"""What the solvers know of a compiled filter."""


cdef class CompiledFilter:
    cdef Verdict verdict(self, const double* q) noexcept nogil:
        return DOUBTFUL
