"""Letting a long call be interrupted."""

from cpython.exc cimport PyErr_CheckSignals

from concurrent.futures import CancelledError


cdef int poll(Interrupts* interrupts) except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        if interrupts.cancelled != NULL and (<object> interrupts.cancelled).is_set():
            raise CancelledError
    interrupts.next_poll = rough_time() + POLL_PERIOD
    return 0
