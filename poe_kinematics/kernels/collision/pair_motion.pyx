"""How two parts move against each other along a polyline in joint space. Every figure is a safe bound."""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt

from ..algebra.vectors cimport (
    Axis, Vec, add, between, compose, dot, norm, rotate, scale, sub, transform, unrotate
)
from ..arrays cimport LARGEST_NUMBER, all_within, as_doubles, data, new_array
from ..forward cimport Arm, pose_at
from .boxes cimport Ball, Box, Capsule, carried_capsule, gap_between_capsules
from .layout cimport Pair

import numpy as np

from poe_kinematics.errors import InputError

cdef double WORTH_A_STEP = 1e-3  # bounding volumes with less room than this leave a pair to the exact check
cdef double ROUNDING = 1e-12


cdef inline double beyond(double first, double last, double half) noexcept nogil:
    """The gap between two intervals: from first to last, and from -half to half."""
    return max(min(first, last) - half, -half - max(first, last), 0)


cdef double box_apart(const Box* box, const Pose* T_box, const Capsule* capsule) noexcept nogil:
    """A capsule is a poor fit for a table or a wall, and none holds a plane. A box does both."""
    if capsule.radius == INFINITY:
        return 0
    cdef Vec a = unrotate(&box.frame, sub(unrotate(T_box, sub(capsule.start, T_box.p)), box.frame.p))
    cdef Vec b = add(a, unrotate(&box.frame, unrotate(T_box, capsule.span)))
    cdef Vec gap = Vec(
        beyond(a.x, b.x, box.half.x), beyond(a.y, b.y, box.half.y), beyond(a.z, b.z, box.half.z)
    )
    return norm(gap) - capsule.radius


cdef inline Vec foot(const Axis* axis, Vec point) noexcept nogil:
    return add(axis.point, scale(dot(sub(point, axis.point), axis.w), axis.w))


cdef double swing(Ball* ball, const Axis* axis, double first, double last) noexcept nogil:
    """Grow the ball to hold itself at every value from first to last. Return its top speed per unit."""
    cdef double advance = 1 if axis.slides else axis.pitch, lever = fabs(advance)
    cdef Vec centre
    if not axis.slides:
        centre = foot(axis, ball.centre)
        ball[0] = Ball(centre, ball.radius + norm(sub(ball.centre, centre)))
        lever += ball.radius
    ball.centre = add(ball.centre, scale(advance * (first + last) / 2, axis.w))
    ball.radius += fabs(advance * (last - first)) / 2
    return lever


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
        self.layout, self.dof, self.end = layout, dof, table.shape[0] - 1
        odometers, reaches = new_array(2, self.end + 1, dof, 0), new_array(1, layout.part_count, 0, 0)
        starts = new_array(2, layout.body_count, sizeof(Pose) // sizeof(double), 0)
        self.owners = table, odometers, reaches, starts
        self.rows, self.odometers, self.reaches = data(table), data(odometers), data(reaches)
        self.starts = <Pose*> data(starts)

        cdef const double* q = self.rows
        for j in range(dof):
            self.odometers[j], self.lowest[j], self.highest[j] = 0, q[j], q[j]
        for i in range(dof, (self.end + 1) * dof):
            j = i % dof
            self.odometers[i] = self.odometers[i - dof] + fabs(q[i] - q[i - dof])
            self.lowest[j], self.highest[j] = min(self.lowest[j], q[i]), max(self.highest[j], q[i])
        layout.move_bodies(q, self.starts)
        for i in range(layout.part_count):
            self.reaches[i] = 0
            if layout.parts[i].body:
                self.find_levers(NULL, &layout.parts[i], 0)
                self.reaches[i] = self.travel(self.end)

    cdef bint is_far(self, Py_ssize_t pair, double distance) noexcept nogil:
        cdef Pair both = self.layout.pairs[pair]
        cdef const Part* a = &self.layout.parts[both.first]
        cdef const Part* b = &self.layout.parts[both.second]
        cdef Vec gap = sub(
            transform(&self.starts[a.body], a.ball.centre), transform(&self.starts[b.body], b.ball.centre)
        )
        distance += a.ball.radius + b.ball.radius + self.reaches[both.first] + self.reaches[both.second]
        return dot(gap, gap) > distance * distance

    cdef void watch(self, Py_ssize_t pair) noexcept nogil:
        cdef Pair both = self.layout.still_first(pair)
        self.still, self.moving = &self.layout.parts[both.first], &self.layout.parts[both.second]
        self.find_levers(self.still, self.moving, self.layout.shared_axes(pair))

    cdef double skip(self, double place, double distance) noexcept nogil:
        cdef double[MAX_JOINTS] q
        cdef double room, ahead
        cdef Pose A, B
        cdef Capsule a, b
        while place < self.end:
            self.configuration(place, q)
            A, B = self.motion_of(self.still, q), self.motion_of(self.moving, q)
            a, b = carried_capsule(&A, &self.still.capsule), carried_capsule(&B, &self.moving.capsule)
            room = max(box_apart(&self.still.box, &A, &b), box_apart(&self.moving.box, &B, &a))
            room = max(gap_between_capsules(&a, &b), room) - distance
            if not room > WORTH_A_STEP:
                break
            ahead = self.place_after(place, room)
            if not ahead > place:
                break
            place = ahead
        return place

    cdef double length(self, double start, double stop) noexcept nogil:
        return self.travel_to(stop) - self.travel_to(start)

    cdef double place_after(self, double place, double length) noexcept nogil:
        cdef Py_ssize_t before = <Py_ssize_t> place, after = self.end, middle
        if before >= self.end or not self.travel(self.end) < INFINITY:
            return place
        cdef double gone, goal = self.travel_to(place) + length
        if self.travel(self.end) <= goal + ROUNDING:
            return self.end
        while after - before > 1:
            middle = (before + after) // 2
            if self.travel(middle) <= goal:
                before = middle
            else:
                after = middle
        gone = self.travel(before)
        return before + (goal - gone) / (self.travel(after) - gone)

    cdef double chord(self, double start, double stop, double* bulge) noexcept nogil:
        cdef double[MAX_JOINTS] first, last
        cdef double length = 0, angle = 0, deviation = 0, off, share, straight
        cdef Py_ssize_t row
        cdef int j
        self.configuration(start, first)
        self.configuration(stop, last)
        for j in range(self.dof):
            length += self.levers[j] * fabs(last[j] - first[j])
            angle += self.turns[j] * fabs(last[j] - first[j])
        for row in range(<Py_ssize_t> start + 1, <Py_ssize_t> stop + 1):
            off, share = 0, (row - start) / (stop - start)
            for j in range(self.dof):
                straight = first[j] + share * (last[j] - first[j])
                off += self.levers[j] * fabs(self.rows[row * self.dof + j] - straight)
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
        cdef double[MAX_JOINTS] q
        self.configuration(place, q)
        cdef Pose moved = self.motion_of(part, q)
        return compose(&moved, &part.home)

    cdef void find_levers(self, const Part* still, const Part* moving, int shared) noexcept nogil:
        """Go from the moving part down to the axes that both share, and up again to the still one, if any."""
        cdef const Arm* down = self.layout.bodies[moving.body].arm
        cdef const Arm* up = self.layout.bodies[still.body if still else 0].arm
        cdef const Arm* arm
        cdef double* levers = self.levers
        cdef double* turns = self.turns
        cdef double multiplier, first, last, lever
        cdef int step, i, joint, steps_down = down.axis_count - shared
        # No point of a capsule is faster than both of its round ends.
        cdef Ball one = Ball(moving.capsule.start, moving.capsule.radius)
        cdef Ball other = Ball(add(moving.capsule.start, moving.capsule.span), moving.capsule.radius)
        for joint in range(self.dof):
            levers[joint] = turns[joint] = 0
        for step in range(steps_down + up.axis_count - shared):
            arm = down if step < steps_down else up
            i = down.axis_count - 1 - step if step < steps_down else shared + step - steps_down
            joint, multiplier = arm.driver[i], arm.multiplier[i] if step < steps_down else -arm.multiplier[i]
            first, last = multiplier * self.lowest[joint], multiplier * self.highest[joint]
            lever = swing(&one, &arm.axes[i], first, last)
            lever = max(lever, swing(&other, &arm.axes[i], first, last))
            if first != last:
                levers[joint] += fabs(multiplier) * lever
                turns[joint] += 0 if arm.axes[i].slides else fabs(multiplier)

    cdef double travel(self, Py_ssize_t row) noexcept nogil:
        """The most that a point of the moving part has gone by this row."""
        cdef double length = 0
        cdef int j
        for j in range(self.dof):
            length += self.levers[j] * self.odometers[row * self.dof + j]
        return length

    cdef double travel_to(self, double place) noexcept nogil:
        cdef Py_ssize_t row = <Py_ssize_t> place
        cdef double gone = self.travel(row)
        return gone + (place - row) * (self.travel(min(row + 1, self.end)) - gone)

    cdef Pose motion_of(self, const Part* part, const double* q) noexcept nogil:
        return pose_at(self.layout.bodies[part.body].arm, q)

    cdef void configuration(self, double place, double* q) noexcept nogil:
        cdef Py_ssize_t row = <Py_ssize_t> place
        cdef const double* before = self.rows + row * self.dof
        cdef const double* after = before + self.dof if row < self.end else before
        cdef int j
        for j in range(self.dof):
            q[j] = before[j] + (place - row) * (after[j] - before[j])
