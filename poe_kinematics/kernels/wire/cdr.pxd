"""CDR, the format of ROS 2's messages: each value in turn, aligned to its own size.

Every read checks the length first, and raises ValueError for a message that ends too soon.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy


cdef struct Reader:
    const unsigned char* body  # after the four bytes that name the format
    Py_ssize_t size
    Py_ssize_t offset
    bint is_big_endian


cdef inline Reader reader_of(bytes data) except *:
    cdef const unsigned char* start = data
    if len(data) < 4 or start[0] != 0 or start[1] > 1:
        raise ValueError("it is not in plain CDR")
    return Reader(start + 4, len(data) - 4, 0, start[1] == 0)


cdef inline const unsigned char* take(Reader* reader, uint64_t count, int alignment) except NULL:
    cdef Py_ssize_t start = (reader.offset + alignment - 1) // alignment * alignment
    if start > reader.size or count > <uint64_t> (reader.size - start):
        raise ValueError("it ends too soon")
    reader.offset = start + <Py_ssize_t> count
    return reader.body + start


cdef inline uint64_t read_bits(Reader* reader, int size) except? 0xDEADBEEF:
    cdef const unsigned char* start = take(reader, size, size)
    cdef uint64_t bits = 0
    cdef int index
    for index in range(size):
        bits = (bits << 8) | start[index if reader.is_big_endian else size - 1 - index]
    return bits


cdef inline uint32_t read_uint32(Reader* reader) except? 0xDEADBEEF:
    return <uint32_t> read_bits(reader, 4)


cdef inline double read_double(Reader* reader) except? -1:
    cdef uint64_t bits = read_bits(reader, 8)
    cdef double value
    memcpy(&value, &bits, 8)
    return value


cdef inline str read_string(Reader* reader):
    """Its length counts a closing zero."""
    cdef uint32_t length = read_uint32(reader)
    cdef const char* start = <const char*> take(reader, length, 1)
    return PyUnicode_DecodeUTF8(start, length - 1 if length else 0, "replace")
