"""A mesh's convex hull. Most links are nearly convex, and a few looks at all their corners, eight at a time,
show them apart sooner than their trees of boxes do.
"""

cimport numpy as cnp
from libc.math cimport INFINITY

from ..algebra.lanes cimport LANES, Lanes, by_sign, lane, splat, void_in_lanes
from ..algebra.vectors cimport Vec, norm
from ..arrays cimport as_doubles, data

import numpy as np

cdef double FLOAT_ERROR = 1e-6  # of the hull's size


cdef object make_hull(Hull* hull, object points):
    cdef Py_ssize_t block_count = len(points) // LANES + 1
    points = np.resize(np.vstack([np.mean(points, axis=0), points]), (block_count * LANES, 3))  # by repeats
    size = np.linalg.norm(points - points[0], axis=1).max() or 1.0
    scaled = ((points - points[0]) / size).reshape(block_count, LANES, 3)
    cdef cnp.ndarray corners = as_doubles(points, "corners")
    cdef cnp.ndarray blocks = scaled.swapaxes(1, 2).astype(np.float32, order="C")
    hull[0] = Hull(<Vec*> data(corners), <Lanes*> cnp.PyArray_DATA(blocks), block_count, FLOAT_ERROR * size)
    return corners, blocks


cdef Vec farthest_corner(const Hull* hull, Vec direction) noexcept nogil:
    cdef Py_ssize_t index
    cdef double length = max(norm(direction), 1e-300)
    find_farthest(hull, direction.x / length, direction.y / length, direction.z / length, &index)
    return hull.corners[index]


cdef void_in_lanes find_farthest(
    const Hull* hull, float x, float y, float z, Py_ssize_t* index
) noexcept nogil:
    cdef Lanes along, gain, most = splat(-INFINITY), best = splat(0), block = splat(0)
    cdef Py_ssize_t i
    cdef int k, winner = 0
    for i in range(hull.block_count):
        along = hull.blocks[3 * i] * x + hull.blocks[3 * i + 1] * y + hull.blocks[3 * i + 2] * z
        gain = most - along
        most, best, block = by_sign(gain, along, most), by_sign(gain, block, best), block + 1
    for k in range(1, LANES):
        if lane(most, k)[0] > lane(most, winner)[0]:
            winner = k
    index[0] = <Py_ssize_t> lane(best, winner)[0] * LANES + winner
