"""The occupied leaves of an octree, from either of the streams that the OctoMap library writes.

Both go depth first from the root, a cube about the origin. Bits 0, 1 and 2 of a child's number say whether it
lies towards +x, +y and +z.

    full:    each node has its value, and then a byte with a bit for each child that it has.
    binary:  each node that has children has two bytes, with two bits for each child.
"""

cimport numpy as cnp
from libc.math cimport isnan
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from ..algebra.vectors cimport Vec, add
from ..arrays cimport data, new_array
from .box_tree cimport Cube

from poe_kinematics.errors import InputError

cdef enum:
    LEVELS = 16  # below the root

cdef enum Child:
    UNKNOWN, FREE, OCCUPIED, DIVIDED

cdef enum Fault:
    NO_FAULT, CUT_SHORT, TOO_DEEP, NOT_A_NUMBER, NO_CHILDREN

cdef dict CAUSES = {
    CUT_SHORT: "it ends in the middle of the tree",
    TOO_DEEP: f"it is more than {LEVELS} levels deep",
    NOT_A_NUMBER: "a node's log-odds are NaN",
    NO_CHILDREN: "a node that is marked as divided has no children",
}

ctypedef struct Reader:
    const uint8_t* stream
    Py_ssize_t size, place  # in bytes
    Py_ssize_t value_size  # 0 in a binary stream
    bint has_log_odds  # at the start of each value. Without them, every leaf is occupied
    Cube* found  # NULL to only count them
    Py_ssize_t count


def occupied_leaves(
    bytes stream not None, double resolution, uint8_t value_size, bint has_log_odds, Py_ssize_t most
):
    """(n, 4): each one's centre and edge. A `value_size` of 0 means the binary stream."""
    cdef Reader reader = Reader(stream, len(stream), 0, value_size, has_log_odds, NULL, 0)
    cdef Cube root = Cube(Vec(0, 0, 0), resolution * (1 << LEVELS))
    if 0 < reader.value_size < 4:
        raise ValueError(f"a node's value cannot have {value_size} bytes")
    read_tree(&reader, root)
    if reader.count > most:
        raise InputError(f"it has {reader.count} occupied cubes, and at most {most} can be used")
    cdef cnp.ndarray rows = new_array(2, reader.count, 4, 0)
    reader.found = <Cube*> data(rows)
    read_tree(&reader, root)
    return rows


cdef int read_tree(Reader* reader, Cube root) except -1:
    cdef Fault fault = NO_FAULT
    reader.place = reader.count = 0
    if reader.size:  # an empty tree has not even a root
        with nogil:
            fault = read_full(reader, &root, 0) if reader.value_size else read_binary(reader, &root, 0)
    if fault:
        raise InputError(f"{CAUSES[fault]}, after {reader.place} of its {reader.size} bytes")
    if reader.place < reader.size:
        raise InputError(f"{reader.size - reader.place} of its {reader.size} bytes are left over")
    return 0


cdef Fault read_full(Reader* reader, const Cube* cube, int depth) noexcept nogil:
    cdef const uint8_t* node = take(reader, reader.value_size + 1)
    if node == NULL:
        return CUT_SHORT
    cdef float log_odds = little_endian_float(node) if reader.has_log_odds else 0
    cdef int i, children = node[reader.value_size]
    cdef Cube child
    cdef Fault fault
    if isnan(log_odds):
        return NOT_A_NUMBER
    if not children:
        if log_odds >= 0:  # even odds count as occupied, as in OctoMap
            keep(reader, cube[0])
        return NO_FAULT
    if depth == LEVELS:
        return TOO_DEEP
    for i in range(8):
        if children >> i & 1:
            child = eighth(cube, i)
            fault = read_full(reader, &child, depth + 1)
            if fault:
                return fault
    return NO_FAULT


cdef Fault read_binary(Reader* reader, const Cube* cube, int depth) noexcept nogil:
    if depth == LEVELS:
        return TOO_DEEP
    cdef const uint8_t* node = take(reader, 2)
    if node == NULL:
        return CUT_SHORT
    cdef int i, state, children = node[0] | node[1] << 8
    cdef Cube child
    cdef Fault fault
    if not children:
        if depth:
            return NO_CHILDREN
        keep(reader, cube[0])  # the stream has no bits for the root itself, and OctoMap takes it as occupied
    for i in range(8):
        state, child = children >> 2 * i & 3, eighth(cube, i)
        if state == OCCUPIED:
            keep(reader, child)
        elif state == DIVIDED:
            fault = read_binary(reader, &child, depth + 1)
            if fault:
                return fault
    return NO_FAULT


cdef inline const uint8_t* take(Reader* reader, Py_ssize_t size) noexcept nogil:
    """The next bytes, or NULL if there are too few."""
    if size > reader.size - reader.place:
        return NULL
    reader.place += size
    return reader.stream + reader.place - size


cdef inline void keep(Reader* reader, Cube cube) noexcept nogil:
    if reader.found != NULL:
        reader.found[reader.count] = cube
    reader.count += 1


cdef inline Cube eighth(const Cube* cube, int number) noexcept nogil:
    cdef double step = cube.edge / 4
    cdef Vec shift = Vec(
        step if number & 1 else -step, step if number & 2 else -step, step if number & 4 else -step
    )
    return Cube(add(cube.centre, shift), cube.edge / 2)


cdef inline float little_endian_float(const uint8_t* four) noexcept nogil:
    cdef uint32_t bits = four[0] | four[1] << 8 | four[2] << 16 | <uint32_t> four[3] << 24
    cdef float value = 0
    memcpy(&value, &bits, 4)
    return value
