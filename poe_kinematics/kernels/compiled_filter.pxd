cdef enum Verdict:
    REFUSED, ACCEPTED, DOUBTFUL


# The compiled part of a filter. An `accept` that has one as its attribute `compiled` is called only where
# the verdict is DOUBTFUL, so that a solver seldom needs the GIL. Threads may share one.
cdef class CompiledFilter:
    cdef readonly int dof

    # ACCEPTED and REFUSED must be what `accept` itself would say of these `dof` values.
    cdef Verdict verdict(self, const double* q) noexcept nogil
