# The caller's `accept`, as the solvers see it.

from .algebra.vectors cimport MAX_TREE_JOINTS
from .interrupts cimport Interrupts
from .compiled_filter cimport CompiledFilter

ctypedef struct Filter:
    void* call  # the FilterCall that it belongs to
    bint has_failed  # `accept` has raised an error, or the call is interrupted. From then on, all is refused
    Interrupts interrupts  # only a filter can make one search last


cdef class FilterCall:
    cdef Filter filter
    cdef object accept
    cdef CompiledFilter compiled  # or None
    cdef object configuration  # or None: a filter that comes first. `accept` sees only what it passes
    cdef CompiledFilter compiled_configuration
    cdef int dof
    cdef object first_verdict  # what `accept` said of the first q that was refused; None if not yet asked
    cdef bint has_refused
    cdef double first_refused[MAX_TREE_JOINTS]  # by `accept`
    cdef object error

    # Begin a new problem.
    cdef void reset(self) noexcept nogil
    cdef void note_refusal(self, const double* q) noexcept nogil
    # Why q, the first configuration that was refused since, was so.
    cdef object verdict_on(self, const double* q)
    # Raise what `accept` has raised, if anything.
    cdef int raise_error(self) except -1


# Whether q may be used. A NULL filter accepts all. It takes the GIL where the compiled filter cannot tell.
cdef bint accepts(Filter* filter, const double* q) noexcept nogil
