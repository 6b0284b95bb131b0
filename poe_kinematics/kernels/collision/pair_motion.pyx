"""How two parts move against each other along a polyline in joint space. Every figure is a safe bound.

A place on the polyline is a row's index plus a share of the next step. A pair is (still, moving): the
second part is watched from the first, so the joints that carry both of them do not count.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt

from ..algebra.vectors cimport (
    MAX_JOINTS, Axis, Pose, Vec, add, between, dot, norm, rotate, scale, sub, transform, unrotate
)
from ..arrays cimport LARGEST_NUMBER, all_within, as_doubles, data, new_array, store_pose
from ..forward cimport Arm, pose_at
from ..gil cimport Release, release_for, take_back
from ..interrupts cimport Interrupts, is_poll_due, poll
from .boxes cimport Ball, Box, Capsule, carried_capsule, gap_between_capsules
from .layout cimport Layout, Part

import numpy as np

from poe_kinematics.errors import InputError

cdef double WORTH_A_STEP = 1e-3  # bounding volumes with less room than this leave a pair to the exact check
cdef double USUAL_STEP = 1e-2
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
    """The layout's pairs, known by their numbers, along the polyline `rows`."""

    cdef Layout layout
    cdef const double* rows
    cdef double* levers  # pair × joint: the most that any point of the moving part goes, per unit
    cdef double* turns  # pair × joint: the most that it turns
    cdef double* odometers  # row × joint: how far the joint has gone, there and back
    cdef tuple owners  # of those four
    cdef int dof
    cdef readonly Py_ssize_t end
    cdef double[MAX_JOINTS] lowest, highest

    def __cinit__(self, Layout layout not None, rows):
        cdef cnp.ndarray table = as_doubles(rows, "rows")
        cdef Py_ssize_t pair
        self.layout, self.dof = layout, layout.dof
        if table.ndim != 2 or table.shape[0] == 0 or table.shape[1] != self.dof:
            raise InputError(f"a motion needs rows of {self.dof} numbers; the shape is {np.shape(rows)}")
        self.end = table.shape[0] - 1
        levers, turns = np.zeros((layout.pair_count, self.dof)), np.zeros((layout.pair_count, self.dof))
        odometers = new_array(2, self.end + 1, self.dof, 0)
        self.owners = table, levers, turns, odometers
        self.rows, self.odometers = data(table), data(odometers)
        self.levers, self.turns = data(levers), data(turns)

        cdef Release release = release_for(self.end + layout.pair_count)
        cdef bint is_finite = all_within(self.rows, (self.end + 1) * self.dof, LARGEST_NUMBER)
        self.read_rows()
        for pair in range(layout.pair_count):
            self.find_levers(pair)
        take_back(release)
        if not is_finite:
            raise InputError("a motion's rows must be finite")

    def doubtful_pairs(self, double distance):
        """Those that move, and that their bounding volumes cannot keep this far apart all the way."""
        cdef Py_ssize_t pair, count = self.layout.pair_count
        cdef cnp.ndarray clear_array = new_array(1, count, 0, 0)
        cdef double* clear_until = data(clear_array)
        cdef double steps = count
        for pair in range(count):
            steps += self.usual_steps(pair)
        cdef Interrupts interrupts = Interrupts(0, NULL)
        cdef Release release = release_for(steps)
        for pair in range(count):
            if release and is_poll_due(&interrupts):
                take_back(release)
                poll(&interrupts)
                release = release_for(steps)
            clear_until[pair] = self.skipped(pair, 0, distance) if self.travel(pair, self.end) else self.end
        take_back(release)
        return [pair for pair in range(count) if clear_until[pair] < self.end]

    def skip(self, Py_ssize_t pair, double place, double distance):
        """The place up to which the bounding volumes show that the pair stays this far apart."""
        cdef Release release = release_for(self.usual_steps(pair))
        place = self.skipped(pair, place, distance)
        take_back(release)
        return place

    def length(self, Py_ssize_t pair, double start, double stop):
        """The most that a point of the moving part travels between the two places."""
        return self.travel_to(pair, stop) - self.travel_to(pair, start)

    def place_after(self, Py_ssize_t pair, double place, double length):
        """The farthest place that no point of the moving part needs more than this length to reach."""
        return self.reached(pair, place, length)

    def chord_and_bulge(self, Py_ssize_t pair, double start, double stop):
        """No point of the moving part ends farther than `chord` from where it began.

        On the way, none strays by more than `bulge` from the straight line between the two.
        """
        cdef double[MAX_JOINTS] first, last
        cdef double* levers = self.levers + pair * self.dof
        cdef double* turns = self.turns + pair * self.dof
        cdef double length = 0, angle = 0, detour = 0, off, share, straight
        cdef Py_ssize_t row
        cdef int j
        self.configuration(start, first)
        self.configuration(stop, last)
        for j in range(self.dof):
            length += levers[j] * fabs(last[j] - first[j])
            angle += turns[j] * fabs(last[j] - first[j])
        cdef Release release = release_for((stop - start) / 10)
        for row in range(<Py_ssize_t> start + 1, <Py_ssize_t> stop + 1):
            off, share = 0, (row - start) / (stop - start)
            for j in range(self.dof):
                straight = first[j] + share * (last[j] - first[j])
                off += levers[j] * fabs(self.rows[row * self.dof + j] - straight)
            detour = max(detour, off)
        take_back(release)
        # On a straight line in joint space a point accelerates by at most 2 · angle · length,
        # and a curve sags by at most an eighth of its acceleration.
        return min(self.chord(pair, first, last), length), detour + angle * length / 4

    def relative_pose(self, Py_ssize_t pair, double place):
        """The 4×4 motion of the moving part since q = 0, as the still one sees it."""
        cdef double[MAX_JOINTS] q
        cdef cnp.ndarray matrix = new_array(2, 4, 4, 0)
        self.configuration(place, q)
        cdef Pose T = self.seen_from_still(pair, q)
        store_pose(&T, data(matrix))
        return matrix

    cdef double usual_steps(self, Py_ssize_t pair) noexcept nogil:
        """That `skipped` takes, for a pair that stays close."""
        return self.travel(pair, self.end) / USUAL_STEP

    cdef double skipped(self, Py_ssize_t pair, double place, double distance) noexcept nogil:
        cdef double room, ahead
        while place < self.end:
            room = self.least_distance(pair, place) - distance
            if not room > WORTH_A_STEP:
                break
            ahead = self.reached(pair, place, room)
            if not ahead > place:
                break
            place = ahead
        return place

    cdef double reached(self, Py_ssize_t pair, double place, double length) noexcept nogil:
        cdef Py_ssize_t before = <Py_ssize_t> place, after = self.end, middle
        if before >= self.end or not self.travel(pair, self.end) < INFINITY:
            return place
        cdef double gone, goal = self.travel_to(pair, place) + length
        if self.travel(pair, self.end) <= goal + ROUNDING:
            return self.end
        while after - before > 1:
            middle = (before + after) // 2
            if self.travel(pair, middle) <= goal:
                before = middle
            else:
                after = middle
        gone = self.travel(pair, before)
        return before + (goal - gone) / (self.travel(pair, after) - gone)

    cdef void read_rows(self) noexcept nogil:
        cdef Py_ssize_t i
        cdef int j, dof = self.dof
        cdef const double* q = self.rows
        cdef double* gone = self.odometers
        for j in range(dof):
            gone[j], self.lowest[j], self.highest[j] = 0, q[j], q[j]
        for i in range(dof, (self.end + 1) * dof):
            j = i % dof
            gone[i] = gone[i - dof] + fabs(q[i] - q[i - dof])
            self.lowest[j], self.highest[j] = min(self.lowest[j], q[i]), max(self.highest[j], q[i])

    cdef void find_levers(self, Py_ssize_t pair) noexcept nogil:
        """Go from the moving part down to the axes that both share, and up again to the still part."""
        cdef const Arm* still = self.arm_of(self.still(pair))
        cdef const Arm* moving = self.arm_of(self.moving(pair))
        cdef const Capsule* capsule = &self.moving(pair).capsule
        cdef int i, shared = self.layout.shared_axes(pair)
        # No point of a capsule is faster than both of its round ends.
        cdef Ball[2] ends
        ends[0] = Ball(capsule.start, capsule.radius)
        ends[1] = Ball(add(capsule.start, capsule.span), capsule.radius)
        for i in reversed(range(shared, moving.axis_count)):
            self.pass_axis(pair, ends, &moving.axes[i], moving.driver[i], moving.multiplier[i])
        for i in range(shared, still.axis_count):
            self.pass_axis(pair, ends, &still.axes[i], still.driver[i], -still.multiplier[i])

    cdef void pass_axis(
        self, Py_ssize_t pair, Ball* ends, const Axis* axis, int joint, double multiplier
    ) noexcept nogil:
        cdef double first = multiplier * self.lowest[joint], last = multiplier * self.highest[joint]
        cdef double one = swing(&ends[0], axis, first, last), other = swing(&ends[1], axis, first, last)
        cdef double* levers = self.levers + pair * self.dof
        cdef double* turns = self.turns + pair * self.dof
        if first != last:
            levers[joint] += fabs(multiplier) * max(one, other)
            turns[joint] += 0 if axis.slides else fabs(multiplier)

    cdef double travel(self, Py_ssize_t pair, Py_ssize_t row) noexcept nogil:
        """The most that a point of the moving part has gone by this row."""
        cdef double length = 0
        cdef int j
        for j in range(self.dof):
            length += self.levers[pair * self.dof + j] * self.odometers[row * self.dof + j]
        return length

    cdef double travel_to(self, Py_ssize_t pair, double place) noexcept nogil:
        cdef Py_ssize_t row = <Py_ssize_t> place
        cdef double gone = self.travel(pair, row)
        return gone + (place - row) * (self.travel(pair, min(row + 1, self.end)) - gone)

    cdef double chord(self, Py_ssize_t pair, const double* first, const double* last) noexcept nogil:
        cdef Pose A = self.seen_from_still(pair, first), B = self.seen_from_still(pair, last)
        cdef Pose change = Pose(sub(B.x, A.x), sub(B.y, A.y), sub(B.z, A.z), sub(B.p, A.p))
        cdef const Capsule* capsule = &self.moving(pair).capsule
        cdef Vec one = transform(&change, capsule.start), other = add(one, rotate(&change, capsule.span))
        # Half of this sum is the square of the turn's chord on a unit circle.
        cdef double squares = dot(change.x, change.x) + dot(change.y, change.y) + dot(change.z, change.z)
        return max(norm(one), norm(other)) + (sqrt(squares / 2) * capsule.radius if squares else 0)

    cdef double least_distance(self, Py_ssize_t pair, double place) noexcept nogil:
        cdef double[MAX_JOINTS] q
        self.configuration(place, q)
        cdef const Part* still = self.still(pair)
        cdef const Part* moving = self.moving(pair)
        cdef Pose A = pose_at(self.arm_of(still), q), B = pose_at(self.arm_of(moving), q)
        cdef Capsule a = carried_capsule(&A, &still.capsule), b = carried_capsule(&B, &moving.capsule)
        cdef double by_boxes = max(box_apart(&still.box, &A, &b), box_apart(&moving.box, &B, &a))
        return max(gap_between_capsules(&a, &b), by_boxes)

    cdef Pose seen_from_still(self, Py_ssize_t pair, const double* q) noexcept nogil:
        cdef Pose still = pose_at(self.arm_of(self.still(pair)), q)
        cdef Pose moving = pose_at(self.arm_of(self.moving(pair)), q)
        return between(&still, &moving)

    cdef void configuration(self, double place, double* q) noexcept nogil:
        cdef Py_ssize_t row = <Py_ssize_t> place
        cdef const double* before = self.rows + row * self.dof
        cdef const double* after = before + self.dof if row < self.end else before
        cdef int j
        for j in range(self.dof):
            q[j] = before[j] + (place - row) * (after[j] - before[j])

    cdef inline const Part* still(self, Py_ssize_t pair) noexcept nogil:
        return &self.layout.parts[self.layout.still_first(pair).first]

    cdef inline const Part* moving(self, Py_ssize_t pair) noexcept nogil:
        return &self.layout.parts[self.layout.still_first(pair).second]

    cdef inline const Arm* arm_of(self, const Part* part) noexcept nogil:
        return self.layout.bodies[part.body].arm
