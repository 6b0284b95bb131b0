"""The continuous collision check: a proof that pairs of parts keep their distances along a whole stretch.

On a straight line in joint space, each point of a part stays near the straight line between its own two
ends. The bulge is at most an eighth of its acceleration, and so falls with the square of the stretch's
length. If the part's swept hull keeps the distance and the bulge as well, the pair is proved. The pairs that
are not go on to each half of the stretch, so the work gathers where something is near.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport fabs, floor
from libc.string cimport memcpy

from ..algebra.vectors cimport Vec, add, between, compose, invert, norm, scale, sub, transform
from ..arrays cimport LARGEST_NUMBER, as_doubles, check_vector, data, new_array
from ..forward cimport Arm
from ..interrupts cimport check_interrupts
from .boxes cimport is_ball_beyond, share_of
from .layout cimport Part, Watched
from .levers cimport find_levers
from .swept_hull cimport stays_apart
from .tree_distance cimport tree_distance
from .winding cimport surrounds

import numpy as np

cdef enum:
    DEEPEST = 48
    IN_DOUBT = -1

cdef double WIDEST_BULGE = 0.03  # metres. With more, the trees would seldom prove what the balls cannot
cdef double SHORTEST_TRAVEL = 1e-4  # what is not proved on so short a stretch is left in doubt


@cython.final
cdef class ContinuousCheck:
    """`distances` has one for each pair. In the first `foreign_count`, a mesh that comes first is solid."""

    def __cinit__(self, Layout layout not None, distances, Py_ssize_t foreign_count):
        cdef cnp.ndarray kept = as_doubles(distances, "distances")
        cdef int i
        check_vector(kept, "distances", layout.pair_count, 2 * LARGEST_NUMBER)
        self.layout, self.distances, self.foreign_count = layout, data(kept), foreign_count
        for i in range(layout.body_count):
            self.most_axes = max(self.most_axes, layout.axis_count(i))

        levers = new_array(3, layout.part_count, self.most_axes, sizeof(Lever) // sizeof(double))
        motions = new_array(3, DEEPEST + 1, layout.body_count, sizeof(Pose) // sizeof(double))
        cdef cnp.ndarray pending = np.empty(layout.pair_count, np.intc)
        self.owners = kept, levers, motions, pending
        self.levers, self.motions = <Lever*> data(levers), <Pose*> data(motions)
        self.pending = <int*> cnp.PyArray_DATA(pending)

    cdef void confine(self, const double* lowest, const double* highest) noexcept nogil:
        cdef const Part* part
        cdef Py_ssize_t i
        for i in range(self.layout.dof):
            self.lowest[i], self.highest[i] = lowest[i], highest[i]
        for i in range(self.layout.part_count):
            part = &self.layout.parts[i]
            find_levers(
                &part.capsule, self.layout.bodies[part.body].arm, self.layout.bodies[0].arm, 0, lowest,
                highest, self.levers + i * self.most_axes,
            )

    cdef double free_until(self, Polyline line) except -1 nogil:
        cdef int pair
        for pair in range(self.layout.pair_count):
            self.pending[pair] = pair
        self.line, self.precision, self.doubts = line, LARGEST_NUMBER, NULL
        return self.prove(0, self.layout.pair_count)

    cdef double pair_free_until(
        self, Polyline line, int pair, double start, double precision
    ) except -1 nogil:
        self.line, self.precision, self.doubts, self.pending[0] = line, precision, NULL, pair
        return self.prove(start, 1)

    cdef int find_doubts(self, Polyline line, double precision, double* doubts) except -1 nogil:
        cdef int pair
        for pair in range(self.layout.pair_count):
            self.pending[pair], doubts[pair] = pair, line.end
        self.line, self.precision, self.doubts = line, precision, doubts
        self.prove(0, self.layout.pair_count)
        return 0

    cdef double prove(self, double start, int count) except -1 nogil:
        """The place up to which the first `count` pending pairs are proved."""
        cdef double[DEEPEST] stops  # of the stretches that are still to do, each a half of the one before
        cdef int[DEEPEST] counts
        cdef Stretch stretch
        cdef double middle
        cdef int depth = 0, bodies = self.layout.body_count
        stops[0], counts[0] = self.line.end, count
        stretch.start, stretch.first, stretch.is_whole = start, self.motions_at(start, DEEPEST), True
        self.motions_at(self.line.end, 0)
        while depth >= 0:
            check_interrupts(&self.interrupts)
            stretch.stop, stretch.last = stops[depth], self.motions + depth * bodies
            middle = halfway(stretch.start, stretch.stop)
            stretch.can_be_halved = stretch.start < middle < stretch.stop and depth + 1 < DEEPEST
            measure(&stretch, &self.line)
            count, stretch.is_whole = self.sift(&stretch, counts[depth]), False
            if count == IN_DOUBT:
                break
            if count > 0:
                stops[depth + 1], counts[depth], counts[depth + 1] = middle, count, count
                depth += 1
                self.motions_at(middle, depth)
            else:
                memcpy(<Pose*> stretch.first, stretch.last, bodies * sizeof(Pose))
                stretch.start, depth = stretch.stop, depth - 1
        return stretch.start

    cdef int sift(self, const Stretch* stretch, int count) noexcept nogil:
        """Put first the pending pairs that need shorter stretches. Return their number, or IN_DOUBT."""
        cdef View view
        cdef const Part* still
        cdef const Part* moving
        cdef Pose T_first, T_last
        cdef int k, pair, unproved = 0
        cdef bint is_doubtful
        view.part = view.body = -1

        for k in range(count):
            pair = self.pending[k]
            still = &self.layout.parts[self.layout.watched[pair].still]
            if self.layout.watched[pair].moving != view.part or still.body != view.body:
                self.look(&view, stretch, pair)
            if is_ball_beyond(&view.ball, &still.box, self.distances[pair]):
                continue
            if self.doubts != NULL and self.doubts[pair] < stretch.start:
                continue
            moving, is_doubtful = &self.layout.parts[view.part], False
            if stretch.is_whole and self.doubts != NULL:
                T_first = relative(still, &view.first, moving)
                is_doubtful = self.is_within(pair, &T_first) or self.is_swallowed(pair, &T_first)
            if view.bulge < WIDEST_BULGE and not is_doubtful:
                T_first, T_last = relative(still, &view.first, moving), relative(still, &view.last, moving)
                if stays_apart(still.tree, moving.tree, &T_first, &T_last, self.distances[pair], view.bulge):
                    continue
                is_doubtful = view.travel < SHORTEST_TRAVEL or (
                    view.travel < self.precision and self.is_within(pair, &T_last)
                )
            if stretch.can_be_halved and not is_doubtful:
                self.pending[k], self.pending[unproved] = self.pending[unproved], pair
                unproved += 1
            elif self.doubts != NULL:
                self.doubts[pair] = stretch.start
            else:
                self.culprit = pair
                return IN_DOUBT
        return unproved

    cdef void look(self, View* view, const Stretch* stretch, int pair) noexcept nogil:
        """At the pair's moving part, from the still one's body."""
        cdef Watched watched = self.layout.watched[pair]
        cdef const Part* part = &self.layout.parts[watched.moving]
        cdef int body = self.layout.parts[watched.still].body
        if body == 0:
            view.first, view.last = stretch.first[part.body], stretch.last[part.body]
        elif body != view.body or part.body != self.layout.parts[view.part].body:
            view.first = between(&stretch.first[body], &stretch.first[part.body])
            view.last = between(&stretch.last[body], &stretch.last[part.body])
        view.part, view.body = watched.moving, body

        cdef const Arm* down = self.layout.bodies[part.body].arm
        cdef const Arm* up = self.layout.bodies[body].arm
        cdef Lever[2 * MAX_TREE_JOINTS] across
        cdef const Lever* levers = self.levers + watched.moving * self.most_axes
        cdef int i, count = down.axis_count - watched.shared
        if up.axis_count > watched.shared:  # they are on two branches
            count = find_levers(&part.capsule, down, up, watched.shared, self.lowest, self.highest, across)
            levers = across
        # Each axis moves a point, and those before it turn that velocity: Coriolis's factor of two.
        cdef double length, turn, turned = 0, acceleration = 0, travel = 0, detour = 0
        for i in reversed(range(count)):
            length = levers[i].length * stretch.change[levers[i].joint]
            turn = levers[i].turn * stretch.change[levers[i].joint]
            acceleration += length * (turn + 2 * turned)
            turned, travel = turned + turn, travel + length
            detour += levers[i].length * stretch.detour[levers[i].joint]
        view.travel, view.bulge = travel + detour, acceleration / 8 + detour

        cdef Vec one = transform(&view.first, part.ball.centre)
        cdef Vec half_way = scale(0.5, sub(transform(&view.last, part.ball.centre), one))
        view.ball = Ball(add(one, half_way), part.ball.radius + norm(half_way) + view.bulge)

    cdef bint is_within(self, int pair, const Pose* T) noexcept nogil:
        """Whether the pair's surfaces lack their distance, with its moving part at T."""
        cdef const Part* still = &self.layout.parts[self.layout.watched[pair].still]
        cdef const Part* moving = &self.layout.parts[self.layout.watched[pair].moving]
        cdef double distance = self.distances[pair]
        return tree_distance(still.tree, moving.tree, T, 0.999 * distance, distance, NULL) < distance

    cdef bint is_swallowed(self, int pair, const Pose* T) noexcept nogil:
        cdef Watched watched = self.layout.watched[pair]
        cdef const Part* still = &self.layout.parts[watched.still]
        cdef const Part* moving = &self.layout.parts[watched.moving]
        if pair >= self.foreign_count:
            return False
        if self.layout.pairs[pair].first == watched.still:
            return surrounds(still.tree, moving.tree, T)
        cdef Pose inverse = invert(T)
        return surrounds(moving.tree, still.tree, &inverse)

    cdef const Pose* motions_at(self, double place, int slot) noexcept nogil:
        cdef double[MAX_TREE_JOINTS] q
        cdef Pose* motions = self.motions + slot * self.layout.body_count
        configuration(&self.line, place, q)
        self.layout.move_bodies(q, motions)
        return motions


cdef inline double halfway(double start, double stop) noexcept nogil:
    """At a row if there is one near, since a corner at the end of a stretch makes no detour."""
    cdef double middle = (start + stop) / 2, row = floor(middle + 0.5)
    return row if start < row < stop else middle


cdef inline Pose relative(const Part* still, const Pose* motion, const Part* moving) noexcept nogil:
    """The moving solid in the still one's frame."""
    cdef Pose T = compose(motion, &moving.home)
    return between(&still.home, &T)


cdef void measure(Stretch* stretch, const Polyline* line) noexcept nogil:
    """Fill in its change and its detour. Each row is compared with the nearest point of the straight line."""
    cdef double[MAX_TREE_JOINTS] first, span
    cdef double squared = 0, share
    cdef const double* q
    cdef Py_ssize_t row
    cdef int j
    configuration(line, stretch.start, first)
    configuration(line, stretch.stop, span)
    for j in range(line.dof):
        span[j] -= first[j]
        stretch.change[j], stretch.detour[j], squared = fabs(span[j]), 0, squared + span[j] * span[j]
    for row in range(<Py_ssize_t> stretch.start + 1, <Py_ssize_t> stretch.stop + 1):
        q, share = line.rows + row * line.dof, 0
        for j in range(line.dof):
            share += (q[j] - first[j]) * span[j]
        share = share_of(share, squared)
        for j in range(line.dof):
            stretch.detour[j] = max(stretch.detour[j], fabs(q[j] - first[j] - share * span[j]))
