"""sensor_msgs/JointState and tf2_msgs/TFMessage. As Python objects, they would cost more than all else."""

from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from ..algebra.vectors cimport Pose
from ..arrays cimport read_pose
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


def numbers_of(T):
    """A pose as messages have it: the position, then the quaternion as xyzw, with w not negative."""
    cdef Pose R
    read_pose(T, "the pose", &R)
    # Each row is 4 · one component · the quaternion. That of the greatest component loses the fewest digits.
    cdef double[4][4] rows = [
        [1 + R.x.x - R.y.y - R.z.z, R.x.y + R.y.x, R.x.z + R.z.x, R.y.z - R.z.y],
        [R.x.y + R.y.x, 1 - R.x.x + R.y.y - R.z.z, R.y.z + R.z.y, R.z.x - R.x.z],
        [R.x.z + R.z.x, R.y.z + R.z.y, 1 - R.x.x - R.y.y + R.z.z, R.x.y - R.y.x],
        [R.y.z - R.z.y, R.z.x - R.x.z, R.x.y - R.y.x, 1 + R.x.x + R.y.y + R.z.z],
    ]
    cdef int index, best = 3
    for index in range(3):
        if rows[index][index] > rows[best][best]:
            best = index
    cdef double* q = rows[best]
    cdef double length = sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]) * (-1 if q[3] < 0 else 1)
    return R.p.x, R.p.y, R.p.z, q[0] / length, q[1] / length, q[2] / length, q[3] / length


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
