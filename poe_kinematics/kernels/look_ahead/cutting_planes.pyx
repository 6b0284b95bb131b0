"""Planes in joint space that part a way which strays into something from one that is known to be free.

Each step of the way is drawn back towards the free one until it is free too. The plane lies there, across the
gradient of what was in the way: a pair's distance, or the share of a tolerance. Where that does not part the
two ways, or a filter has no gradient, the plane faces the free way. So each cut helps, and none contradicts
another.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS, Pose
from ..arrays cimport as_doubles, data
from ..collision.layout cimport MAX_BODIES
from ..moves.free_space cimport interpolate
from ..search.residual cimport errors_at
from .room cimport Room

import numpy as np

cdef enum:  # what is in the way, if it is no pair of solids
    FILTER = -1
    TOLERANCE = -2

cdef double SCAN_STEP = 10  # times the precision
cdef double NUDGE = 1e-5


@cython.final
cdef class Cutter:
    cdef Room room
    cdef int dof
    cdef double precision  # radians, to which the edge of what is free is found
    cdef Py_ssize_t step  # in hand, from this pose to the next
    cdef const double* safe  # the two rows of that step, as is the next
    cdef double[2 * MAX_JOINTS] edge  # the last that were found free
    cdef Py_ssize_t blocker  # of the last that were not

    cdef bint is_free(self, const double* rows, double share) except -1 nogil:
        """So far from the safe rows towards these."""
        cdef double[2 * MAX_JOINTS] q
        cdef int end
        interpolate(2 * self.dof, self.safe, rows, share, q)
        for end in range(2):
            self.room.turn_to(self.step + end)
            if share < 1:
                self.room.settle(NULL, q + end * self.dof)
            if not self.room.admits(self.step + end, q + end * self.dof):
                self.blocker = self.blocker_at(q + end * self.dof)
                return False
        if self.room.space.check is not None:
            self.room.space.check.culprit = FILTER
        if not self.room.connects(self.step + 1, q):
            self.blocker = FILTER if self.room.space.check is None else self.room.space.check.culprit
            return False
        memcpy(self.edge, q, 2 * self.dof * sizeof(double))
        return True

    cdef Py_ssize_t blocker_at(self, const double* q) noexcept nogil:
        if errors_at(&self.room.problem, q).used > 1:
            return TOLERANCE
        if self.room.space.obstacles is None:
            return FILTER
        return max(self.room.space.obstacles.first_too_close(q), FILTER)

    cdef bint draw_back(self, const double* rows, bint scans) except -1 nogil:
        """Whether that was needed."""
        cdef double free = 0, blocked = 1, distance = 0
        cdef int j, count
        memcpy(self.edge, self.safe, 2 * self.dof * sizeof(double))
        for j in range(2 * self.dof):
            distance = max(distance, fabs(rows[j] - self.safe[j]))
        count = 1 + <int> (distance / (SCAN_STEP * self.precision)) if scans else 1
        for j in range(1, count + 1):
            blocked = <double> j / count
            if not self.is_free(rows, blocked):
                break
            free = blocked
        while (blocked - free) * distance > self.precision:
            if self.is_free(rows, 0.5 * (free + blocked)):
                free = 0.5 * (free + blocked)
            else:
                blocked = 0.5 * (free + blocked)
        return free < 1

    cdef double slack(self, const double* q) noexcept nogil:
        cdef Pose[MAX_BODIES] motions
        if self.blocker == TOLERANCE:
            return -errors_at(&self.room.problem, q).used
        self.room.space.obstacles.layout.move_bodies(q, motions)
        return self.room.space.obstacles.distance(self.blocker, motions, 0, INFINITY)

    cdef int nearest_point(self, double* q) noexcept nogil:
        """Write where the edge has the least slack: at 0, 1 or 2 halves along it."""
        cdef double least = INFINITY, slack
        cdef int half, nearest = 1
        for half in range(3):
            if self.blocker != FILTER and not (self.blocker == TOLERANCE and half == 1):
                self.room.turn_to(self.step + half // 2)
                interpolate(self.dof, self.edge, self.edge + self.dof, 0.5 * half, q)
                slack = self.slack(q)
                if slack < least:
                    least, nearest = slack, half
        interpolate(self.dof, self.edge, self.edge + self.dof, 0.5 * nearest, q)
        return nearest

    cdef void find_normal(
        self, int end, const double* point, const double* row, double* normal
    ) noexcept nogil:
        """For one end of the edge, which is to keep `row` out."""
        cdef double[MAX_JOINTS] nudged
        cdef const double* safe = self.safe + end * self.dof
        cdef int j
        self.room.turn_to(self.step + end)
        cdef double slack = 0 if self.blocker == FILTER else self.slack(point)
        for j in range(self.dof):
            memcpy(nudged, point, self.dof * sizeof(double))
            nudged[j] += NUDGE
            normal[j] = safe[j] - row[j] if self.blocker == FILTER else self.slack(nudged) - slack
        self.room.keep_spare(self.room.soft, self.edge + end * self.dof, normal)

    cdef int write_cuts(self, const double* rows, double* cut) noexcept nogil:
        """One or two, each as its row's number, its bound and its normal. Returns how many."""
        cdef double[MAX_JOINTS] point
        cdef int end, dof = self.dof, half = self.nearest_point(point), count = 0
        cdef double* normal
        for end in range(half // 2, (half + 1) // 2 + 1):
            normal, count = cut + count * (2 + dof) + 2, count + 1
            self.find_normal(end, point, rows + end * dof, normal)
            normal[-2], normal[-1] = self.step + end, inner(normal, self.edge + end * dof, dof)
            if self.blocker != FILTER and not (
                inner(normal, rows + end * dof, dof) < normal[-1] <= inner(normal, self.safe + end * dof, dof)
            ):
                self.blocker = FILTER
                return self.write_cuts(rows, cut)
        return count


def cutting_planes(Room room not None, safe, rows, double precision, bint scans):
    """(rows, normals, bounds): each of those rows should keep normal · q ≥ bound. A free way has none.

    Only if it `scans` does it notice what lies between the two ways where both are free.
    """
    cdef Cutter cutter = Cutter()
    cdef cnp.ndarray known = as_doubles(safe, "safe").reshape(room.count, room.dof)
    cdef cnp.ndarray tried = as_doubles(rows, "rows").reshape(room.count, room.dof)
    cdef cnp.ndarray table = np.empty((2 * room.count, 2 + room.dof))
    cdef const double* free_way = data(known)
    cdef const double* way = data(tried)
    cdef double* cuts = data(table)
    cdef Py_ssize_t step, count = 0
    cdef int dof = room.dof
    cutter.room, cutter.dof, cutter.precision = room, dof, precision
    with nogil:
        for step in range(room.count - 1):
            cutter.step, cutter.safe = step, free_way + step * dof
            if cutter.draw_back(way + step * dof, scans):
                count += cutter.write_cuts(way + step * dof, cuts + count * (2 + dof))
    return table[:count, 0].astype(np.intp), table[:count, 2:].copy(), table[:count, 1].copy()
