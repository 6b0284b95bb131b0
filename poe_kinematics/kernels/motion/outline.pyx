"""The few points of a polyline that give its shape, without its noise.

This is Douglas and Peucker's splitting at the farthest point, in a window that doubles, so that a long
zigzag takes linear time.
"""

cimport numpy as cnp

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport Twist, scale, sub
from ..arrays cimport as_doubles, data
from ..gil cimport Release, release_for, take_back

import numpy as np


cdef inline Twist minus(Twist a, Twist b) noexcept nogil:
    return Twist(sub(a.w, b.w), sub(a.v, b.v))


cdef Py_ssize_t farthest(const Twist* points, Py_ssize_t first, Py_ssize_t last, double width) noexcept nogil:
    """The point farthest from the chord, or `last` if all are within the width. Going back counts too."""
    cdef Twist chord = minus(points[last], points[first]), offset
    cdef double length_squared = max(twist_dot(&chord, &chord), 1e-300), share = 0, worst = width * width
    cdef Py_ssize_t i, found = last
    for i in range(first + 1, last):
        offset = minus(points[i], points[first])
        share = min(max(share, twist_dot(&offset, &chord) / length_squared), 1)
        offset = minus(offset, Twist(scale(share, chord.w), scale(share, chord.v)))
        if twist_dot(&offset, &offset) > worst:
            worst, found = twist_dot(&offset, &offset), i
    return found


cdef Py_ssize_t next_corner(const Twist* p, Py_ssize_t first, Py_ssize_t end, double width) noexcept nogil:
    cdef Py_ssize_t last = first + 1, split = last
    while split == last and last < end:
        last = min(first + 2 * (last - first), end)
        split = farthest(p, first, last, width)
    while split != last:
        last = split
        split = farthest(p, first, last, width)
    return last


def outline(points, double width):
    """Row numbers of the (N, 6) points, from the first to the last."""
    cdef cnp.ndarray rows = as_doubles(points, "points").reshape(len(points), 6)
    cdef Py_ssize_t count = 1, end = len(rows) - 1
    cdef cnp.ndarray corners = np.zeros(max(end + 1, 1), np.intp)
    cdef Py_ssize_t* kept = <Py_ssize_t*> cnp.PyArray_DATA(corners)
    cdef Release release = release_for(end)
    while kept[count - 1] < end:
        kept[count] = next_corner(<Twist*> data(rows), kept[count - 1], end, width)
        count += 1
    take_back(release)
    return corners[:count].tolist()
