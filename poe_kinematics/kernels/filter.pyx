"""Asking the caller's `accept` from compiled code."""

from libc.string cimport memcpy

from .arrays cimport data, new_array
from .interrupts cimport Interrupts, is_poll_due, poll
from .compiled_filter cimport ACCEPTED, DOUBTFUL, REFUSED, CompiledFilter, Verdict

from poe_kinematics.errors import InputError


cpdef int check_accept(accept) except -1:
    if not callable(accept):
        raise InputError(f"accept must be callable, such as scene.checker(), not {accept!r:.80}")
    return 0


cpdef CompiledFilter compiled_part_of(accept, int dof):
    """The compiled part of `accept`, or None."""
    compiled = getattr(accept, "compiled", None)
    return compiled if isinstance(compiled, CompiledFilter) and compiled.dof == dof else None


cdef class FilterCall:
    """An `accept` for the length of one call, on one thread."""

    def __init__(self, accept, int dof, configuration=None):
        check_accept(accept)
        if configuration is not None:
            self.configuration, self.compiled_configuration = configuration, configuration.compiled
        self.compiled = compiled_part_of(accept, dof)
        self.accept, self.dof, self.filter = accept, dof, Filter(<void*> self, False, Interrupts(0, NULL))

    cdef void reset(self) noexcept nogil:
        self.has_refused = False

    cdef void note_refusal(self, const double* q) noexcept nogil:
        if not self.has_refused:
            memcpy(self.first_refused, q, self.dof * sizeof(double))
            self.has_refused = True

    cdef object verdict_on(self, const double* q):
        if self.configuration is not None and self.compiled_configuration.verdict(q) != ACCEPTED:
            return ask(self.configuration, q, self.dof)
        return ask(self.accept, q, self.dof) if self.compiled is not None else self.first_verdict

    cdef int raise_error(self) except -1:
        if self.filter.has_failed:
            error, self.error = self.error, None
            raise error
        return 0


cdef object ask(accept, const double* q, int dof):
    values = new_array(1, dof, 0, 0)
    memcpy(data(values), q, dof * sizeof(double))
    return accept(values)


cdef bint accepted_in_python(FilterCall call, const double* q) noexcept:
    try:
        verdict = ask(call.accept, q, call.dof)
        if verdict:
            return True
        if not call.has_refused:
            call.first_verdict = verdict
    except BaseException as error:  # Ctrl-C too
        call.error, call.filter.has_failed = error, True
    return False


cdef void note_interrupt(FilterCall call) noexcept:
    try:
        poll(&call.filter.interrupts)
    except BaseException as error:
        call.error, call.filter.has_failed = error, True


cdef bint accepts(Filter* filter, const double* q) noexcept nogil:
    if filter != NULL and not filter.has_failed and is_poll_due(&filter.interrupts):
        with gil:
            note_interrupt(<FilterCall> filter.call)
    if filter == NULL or filter.has_failed:
        return filter == NULL
    if (<FilterCall> filter.call).compiled_configuration is not None:
        if (<FilterCall> filter.call).compiled_configuration.verdict(q) != ACCEPTED:
            return False
    cdef Verdict verdict = DOUBTFUL
    if (<FilterCall> filter.call).compiled is not None:
        verdict = (<FilterCall> filter.call).compiled.verdict(q)
    if verdict == DOUBTFUL:
        with gil:
            verdict = ACCEPTED if accepted_in_python(<FilterCall> filter.call, q) else REFUSED
    if verdict == REFUSED:
        (<FilterCall> filter.call).note_refusal(q)
    return verdict == ACCEPTED
