"""How far the corners of a free polyline can be rounded."""

cimport numpy as cnp

from ..algebra.vectors cimport MAX_TREE_JOINTS
from ..arrays cimport as_doubles, data
from .free_space cimport FreeSpace, distance, interpolate

cdef enum:
    ARC_CHORDS = 8


def rounding_radii(FreeSpace space not None, rows, most, double least):
    """For each corner, how far before and after it a free parabola may begin and end. It is `most`, halved
    as often as need be, but the halving ends at `least`.
    """
    cdef cnp.ndarray table = as_doubles(rows, "rows").reshape(len(most) + 2, space.dof)
    cdef cnp.ndarray radius_array = as_doubles(most, "most").copy()
    cdef const double* q = data(table)
    cdef double* radii = data(radius_array)
    cdef Py_ssize_t corner, count = len(most)
    with nogil:
        for corner in range(count):
            while radii[corner] > least and not can_round(space, q + (corner + 1) * space.dof, radii[corner]):
                radii[corner] /= 2
    return radius_array


cdef bint can_round(FreeSpace space, const double* corner, double radius) except -1 nogil:
    cdef double[(ARC_CHORDS + 1) * MAX_TREE_JOINTS] arc
    cdef double[MAX_TREE_JOINTS] begin, end, one, other
    cdef int i, dof = space.dof
    interpolate(dof, corner, corner - dof, radius / distance(space, corner, corner - dof), begin)
    interpolate(dof, corner, corner + dof, radius / distance(space, corner, corner + dof), end)
    for i in range(ARC_CHORDS + 1):
        interpolate(dof, begin, corner, <double> i / ARC_CHORDS, one)
        interpolate(dof, corner, end, <double> i / ARC_CHORDS, other)
        interpolate(dof, one, other, <double> i / ARC_CHORDS, arc + i * dof)
    return space.contains(arc + ARC_CHORDS // 2 * dof) and space.is_free(arc, ARC_CHORDS + 1)
