"""sensor_msgs/JointState and tf2_msgs/TFMessage. As Python objects, they would cost more than all else."""

from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from .cdr cimport Reader, read_double, read_string, read_uint32, reader_of

cdef double QUATERNION_SLACK = 0.01  # tf2's, on the squared length


def read_joint_state(bytes data not None):
    """The stamp in nanoseconds, the names and the positions."""
    cdef Reader reader = reader_of(data)
    stamp = read_stamp(&reader)
    read_string(&reader)  # the header's frame
    cdef Py_ssize_t count = read_uint32(&reader)
    names = [read_string(&reader) for _ in range(count)]
    count = read_uint32(&reader)
    return stamp, names, [read_double(&reader) for _ in range(count)]


cdef inline int64_t read_stamp(Reader* reader) except? -1:
    cdef int64_t seconds = <int32_t> read_uint32(reader)
    return seconds * 1_000_000_000 + read_uint32(reader)


cdef inline str read_frame(Reader* reader):
    return read_string(reader).lstrip("/")


cdef class Edge:
    """Where a frame is in its parent. It never changes."""

    cdef readonly str parent
    cdef readonly int64_t stamp  # in nanoseconds
    cdef readonly double heard_at  # infinite for a static one, which never grows old
    cdef double[7] numbers

    @property
    def translation(self):
        return self.numbers[0], self.numbers[1], self.numbers[2]

    @property
    def xyzw(self):
        return self.numbers[3], self.numbers[4], self.numbers[5], self.numbers[6]

    cdef str fault(self, str child):
        """Why tf2 would drop it. Empty if it would not."""
        cdef double squared = 0
        cdef int index
        if not child or not self.parent:
            return "it has no frame_id" if child else "it has no child_frame_id"
        if child == self.parent:
            return "it is its own parent"
        for index in range(7):
            if not isfinite(self.numbers[index]):
                return "it is not finite"
        for index in range(3, 7):
            squared += self.numbers[index] * self.numbers[index]
        return "" if fabs(squared - 1) < QUATERNION_SLACK else "its quaternion is not of length one"


cdef class Edges:
    """The newest transform of each frame, by tf2's rules."""

    cdef readonly dict by_child
    cdef readonly dict dropped  # why, by child, since its last good one
    cdef readonly set counted  # the children whose transforms are only counted
    cdef readonly dict counts  # by parent, child, and whether it was static

    def __init__(self):
        self.by_child, self.dropped, self.counted, self.counts = {}, {}, set(), {}

    def add(self, bytes data not None, double heard_at, int64_t latest_stamp=INT64_MAX):
        """Take in a TFMessage. A dynamic transform that is stamped after `latest_stamp` is left out."""
        cdef Reader reader = reader_of(data)
        cdef Py_ssize_t count = read_uint32(&reader)
        cdef Edge edge
        cdef int index
        for _ in range(count):
            edge = Edge.__new__(Edge)
            edge.heard_at, edge.stamp = heard_at, read_stamp(&reader)
            edge.parent = read_frame(&reader)
            child = read_frame(&reader)
            for index in range(7):
                edge.numbers[index] = read_double(&reader)
            if fault := edge.fault(child):
                self.dropped[child] = fault
            elif child in self.counted:
                key = edge.parent, child, heard_at == INFINITY
                self.counts[key] = self.counts.get(key, 0) + 1
            elif heard_at == INFINITY or (edge.stamp <= latest_stamp and self.is_newest(child, edge)):
                self.by_child[child] = edge
                self.dropped.pop(child, None)

    cdef bint is_newest(self, str child, Edge edge):
        cdef Edge held = self.by_child.get(child)
        return held is None or held.heard_at == INFINITY or edge.stamp >= held.stamp
