"""Asking the caller's `accept` from compiled code."""

from libc.string cimport memcpy

from .arrays cimport data, new_array
from .interrupts cimport Interrupts, is_poll_due, poll
from .screen cimport ACCEPTED, DOUBTFUL, Screen, Verdict

from poe_kinematics.errors import InputError


cpdef int check_accept(accept) except -1:
    if not callable(accept):
        raise InputError(f"accept must be callable, such as scene.checker(), not {accept!r:.80}")
    return 0


cpdef Screen screen_of(accept, int dof):
    """The compiled part of `accept`, or None."""
    screen = getattr(accept, "screen", None)
    return screen if isinstance(screen, Screen) and screen.dof == dof else None


cdef class Judge:
    """An `accept` for the length of one call, on one thread."""

    def __init__(self, accept, int dof):
        check_accept(accept)
        self.screen = screen_of(accept, dof)
        self.accept, self.dof, self.filter = accept, dof, Filter(<void*> self, False, Interrupts(0, NULL))

    cdef void reset(self) noexcept nogil:
        self.has_refused = False

    cdef object verdict_on(self, const double* q):
        return ask(self, q) if self.screen is not None else self.first_verdict

    cdef int raise_error(self) except -1:
        if self.filter.has_failed:
            error, self.error = self.error, None
            raise error
        return 0


cdef object ask(Judge judge, const double* q):
    values = new_array(1, judge.dof, 0, 0)
    memcpy(data(values), q, judge.dof * sizeof(double))
    return judge.accept(values)


cdef bint accepted_in_python(Judge judge, const double* q) noexcept:
    try:
        verdict = ask(judge, q)
        if verdict:
            return True
        if not judge.has_refused:
            judge.first_verdict, judge.has_refused = verdict, True
    except BaseException as error:  # Ctrl-C too
        judge.error, judge.filter.has_failed = error, True
    return False


cdef void note_interrupt(Judge judge) noexcept:
    try:
        poll(&judge.filter.interrupts)
    except BaseException as error:
        judge.error, judge.filter.has_failed = error, True


cdef bint accepts(Filter* filter, const double* q) noexcept nogil:
    if filter != NULL and not filter.has_failed and is_poll_due(&filter.interrupts):
        with gil:
            note_interrupt(<Judge> filter.judge)
    if filter == NULL or filter.has_failed:
        return filter == NULL
    cdef Verdict verdict = DOUBTFUL
    if (<Judge> filter.judge).screen is not None:
        verdict = (<Judge> filter.judge).screen.verdict(q)
    if verdict != DOUBTFUL:
        return verdict == ACCEPTED
    with gil:
        return accepted_in_python(<Judge> filter.judge, q)
