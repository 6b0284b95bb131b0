"""How two parts move against each other along a polyline in joint space. Every figure is a safe bound."""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt

from ..algebra.vectors cimport Vec, add, between, compose, dot, norm, rotate, sub, transform
from ..arrays cimport LARGEST_NUMBER, all_within, as_doubles, data, new_array
from ..forward cimport pose_at
from .boxes cimport Capsule
from .continuous cimport configuration
from .layout cimport Watched
from .levers cimport Lever, find_levers

import numpy as np

from poe_kinematics.errors import InputError

cdef double ROUNDING = 1e-12


@cython.final
cdef class PairMotion:
    def __cinit__(self, Layout layout not None, rows):
        cdef cnp.ndarray table = as_doubles(rows, "rows")
        cdef Py_ssize_t i
        cdef int j, dof = layout.dof
        if table.ndim != 2 or table.shape[0] == 0 or table.shape[1] != dof:
            raise InputError(f"a motion needs rows of {dof} numbers; the shape is {np.shape(rows)}")
        if not all_within(data(table), table.shape[0] * dof, LARGEST_NUMBER):
            raise InputError("a motion's rows must be finite")
        self.layout, self.line = layout, Polyline(data(table), table.shape[0] - 1, dof)
        odometers = new_array(2, table.shape[0], dof, 0)
        self.owners, self.odometers = (table, odometers), data(odometers)

        cdef const double* q = data(table)
        for j in range(dof):
            self.odometers[j], self.lowest[j], self.highest[j] = 0, q[j], q[j]
        for i in range(dof, table.shape[0] * dof):
            j = i % dof
            self.odometers[i] = self.odometers[i - dof] + fabs(q[i] - q[i - dof])
            self.lowest[j], self.highest[j] = min(self.lowest[j], q[i]), max(self.highest[j], q[i])

    cdef void watch(self, Py_ssize_t pair) noexcept nogil:
        cdef Watched watched = self.layout.watched[pair]
        cdef Lever[2 * MAX_TREE_JOINTS] levers
        self.still, self.moving = &self.layout.parts[watched.still], &self.layout.parts[watched.moving]
        cdef int i, count = find_levers(
            &self.moving.capsule, self.layout.bodies[self.moving.body].arm,
            self.layout.bodies[self.still.body].arm, watched.shared, self.lowest, self.highest, levers,
        )
        cdef double* lengths = self.levers
        cdef double* turns = self.turns
        for i in range(self.line.dof):
            lengths[i] = turns[i] = 0
        for i in range(count):
            lengths[levers[i].joint] += levers[i].length
            turns[levers[i].joint] += levers[i].turn

    cdef double length(self, double start, double stop) noexcept nogil:
        return self.travel_to(stop) - self.travel_to(start)

    cdef double place_after(self, double place, double length) noexcept nogil:
        cdef Py_ssize_t before = <Py_ssize_t> place, after = self.line.end, middle
        if before >= self.line.end or not self.travel(self.line.end) < INFINITY:
            return place
        cdef double gone, goal = self.travel_to(place) + length
        if self.travel(self.line.end) <= goal + ROUNDING:
            return self.line.end
        while after - before > 1:
            middle = (before + after) // 2
            if self.travel(middle) <= goal:
                before = middle
            else:
                after = middle
        gone = self.travel(before)
        return before + (goal - gone) / (self.travel(after) - gone)

    cdef double chord(self, double start, double stop, double* bulge) noexcept nogil:
        cdef double[MAX_TREE_JOINTS] first, last
        cdef double length = 0, angle = 0, deviation = 0, off, share, straight
        cdef Py_ssize_t row
        cdef int j
        configuration(&self.line, start, first)
        configuration(&self.line, stop, last)
        for j in range(self.line.dof):
            length += self.levers[j] * fabs(last[j] - first[j])
            angle += self.turns[j] * fabs(last[j] - first[j])
        for row in range(<Py_ssize_t> start + 1, <Py_ssize_t> stop + 1):
            off, share = 0, (row - start) / (stop - start)
            for j in range(self.line.dof):
                straight = first[j] + share * (last[j] - first[j])
                off += self.levers[j] * fabs(self.line.rows[row * self.line.dof + j] - straight)
            deviation = max(deviation, off)
        # On a straight line in joint space a point accelerates by at most 2 · angle · length,
        # and a curve sags by at most an eighth of its acceleration.
        bulge[0] = deviation + angle * length / 4

        cdef Pose still = self.motion_of(self.still, first), moving = self.motion_of(self.moving, first)
        cdef Pose A = between(&still, &moving)
        still, moving = self.motion_of(self.still, last), self.motion_of(self.moving, last)
        cdef Pose B = between(&still, &moving)
        cdef Pose change = Pose(sub(B.x, A.x), sub(B.y, A.y), sub(B.z, A.z), sub(B.p, A.p))
        cdef const Capsule* capsule = &self.moving.capsule
        cdef Vec one = transform(&change, capsule.start), other = add(one, rotate(&change, capsule.span))
        # Half of this sum is the square of the turn's chord on a unit circle.
        cdef double squares = dot(change.x, change.x) + dot(change.y, change.y) + dot(change.z, change.z)
        cdef double by_turning = sqrt(squares / 2) * capsule.radius if squares else 0
        return min(max(norm(one), norm(other)) + by_turning, length)

    cdef Pose pose_of(self, const Part* part, double place) noexcept nogil:
        cdef double[MAX_TREE_JOINTS] q
        configuration(&self.line, place, q)
        cdef Pose moved = self.motion_of(part, q)
        return compose(&moved, &part.home)

    cdef double travel(self, Py_ssize_t row) noexcept nogil:
        """The most that a point of the moving part has gone by this row."""
        cdef double length = 0
        cdef int j
        for j in range(self.line.dof):
            length += self.levers[j] * self.odometers[row * self.line.dof + j]
        return length

    cdef double travel_to(self, double place) noexcept nogil:
        cdef Py_ssize_t row = <Py_ssize_t> place
        cdef double gone = self.travel(row)
        return gone + (place - row) * (self.travel(min(row + 1, self.line.end)) - gone)

    cdef Pose motion_of(self, const Part* part, const double* q) noexcept nogil:
        return pose_at(self.layout.bodies[part.body].arm, q)
