"""Curves made of one polynomial for each span between knots: lines, parabolas and quintics."""

cimport numpy as cnp

from ..arrays cimport as_doubles, data, new_array
from ..gil cimport Release, release_for, take_back

import numpy as np


cdef inline Py_ssize_t find_span(const double* knots, Py_ssize_t spans, double s, Py_ssize_t guess) noexcept:
    """What lies beyond an end belongs to the span at that end."""
    cdef Py_ssize_t low = 0, high = spans, middle
    if knots[guess] <= s < knots[guess + 1]:
        return guess
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if knots[middle] <= s else (low, middle)
    return low


def evaluate(knots, coefficients, places):
    """A row for each place. coefficients[power, span] is a row, in powers of s less the span's start."""
    cdef cnp.ndarray terms = as_doubles(coefficients, "coefficients")
    cdef cnp.ndarray at = as_doubles(places, "places").ravel()
    cdef Py_ssize_t order, spans, width, i, j, power, span = 0
    order, spans, width = np.shape(terms)
    cdef cnp.ndarray ends = as_doubles(knots, "knots").reshape(spans + 1)
    if spans < 1:
        raise ValueError("a curve needs two knots")
    cdef cnp.ndarray rows = new_array(2, len(at), width, 0)
    cdef double past, value
    cdef Py_ssize_t count = len(at)
    cdef Release release = release_for(count / 4)
    for i in range(count):
        span = find_span(data(ends), spans, data(at)[i], span)
        past = data(at)[i] - data(ends)[span]
        for j in range(width):
            value = 0
            for power in reversed(range(order)):
                value = value * past + data(terms)[(power * spans + span) * width + j]
            data(rows)[i * width + j] = value
    take_back(release)
    return rows


def subdivided(knots, parts):
    """The knots, with each span cut into equal parts: one number for all, or one for each."""
    cdef cnp.ndarray ends = as_doubles(knots, "knots").ravel()
    cdef Py_ssize_t span, part, count, written = 0, spans = len(ends) - 1
    cdef cnp.ndarray counts = np.full(spans, parts, np.intp)
    cdef const Py_ssize_t* count_of = <Py_ssize_t*> cnp.PyArray_DATA(counts)
    for span in range(spans):
        if not 0 < count_of[span] < 1 << 31:
            raise ValueError(f"a span cannot be cut into {count_of[span]} parts")
        written += count_of[span]
    cdef cnp.ndarray finer = new_array(1, written + 1, 0, 0)
    data(finer)[written] = data(ends)[spans]
    cdef Release release = release_for(written / 50)
    written = 0
    for span in range(spans):
        count = count_of[span]
        for part in range(count):
            data(finer)[written] = data(ends)[span] + (data(ends)[span + 1] - data(ends)[span]) * part / count
            written += 1
    take_back(release)
    return finer
