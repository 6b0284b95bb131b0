"""Whether a whole motion is free, and not only the configurations along it.

The continuous check proves a pair wherever it has room. Where it has none, the pair is followed by itself:
its distance is measured at places so close that, given how far its parts can move, the distance cannot fall
below the pair's floor between them.

Meshes have no depth. So a part that starts in touch with the other is followed by a stand-in: itself,
shifted just clear. If the part goes deeper, or meets another face, the stand-in touches.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, floor, sqrt

from ..algebra.vectors cimport Pose, Vec, add, between, dot, norm, rotate, scale
from ..arrays cimport (
    LARGEST_NUMBER, as_doubles, check_vector, data, load_vec, new_array, store_pose, store_vec
)
from ..interrupts cimport Interrupts, check_interrupts
from .continuous cimport ContinuousCheck
from .layout cimport Layout
from .pair_motion cimport PairMotion
from .tree_distance cimport MEETING, tree_distance

cdef double RESOLUTION = 1e-4  # an approach is stopped this far above the floor, which leaves room to slide
cdef double HANDOVER = 2e-3  # how far before a doubt the continuous check leaves a pair to be followed
cdef double SHORTEST_STRIDE = RESOLUTION / 2
cdef double GRAZING = 0.05  # the share of its travel that a part may lose in distance, and still be sliding
cdef double NOISE = 1e-8  # in a measured distance
cdef double TOUCH = 1e-6  # solids nearer than this touch, as in the check of a single configuration

ctypedef struct Gap:
    double distance  # or less, where more would make no difference
    Vec across  # from the still solid towards the moving one, in the former's frame


def first_unproved(Layout layout not None, rows, margins):
    """A pair that is not proved to keep its margin all the way, or None. The first row must be free."""
    cdef PairMotion motion = PairMotion(layout, rows)
    cdef ContinuousCheck check = ContinuousCheck(layout, as_doubles(margins, "margins") + 10 * TOUCH, 0)
    cdef double place
    with nogil:
        check.confine(motion.lowest, motion.highest)
        place = check.free_until(motion.line)
    return check.culprit if place < motion.line.end else None


def first_too_close(Layout layout not None, rows, margins, Py_ssize_t foreign_count, way_out):
    """None if the polyline keeps each pair beyond its margin, or else no closer than it starts.

    Otherwise the place up to which it does, the pair that stops it, and the direction in which the one
    part would get away from the other there. `way_out(pair, T_still_moving, step)` gives a stand-in's shift.
    """
    cdef cnp.ndarray margin_array = as_doubles(margins, "margins")
    check_vector(margin_array, "margins", layout.pair_count, LARGEST_NUMBER)
    cdef const double* margin_of = data(margin_array)
    cdef PairMotion motion = PairMotion(layout, rows)
    cdef cnp.ndarray doubt_array = new_array(1, layout.pair_count, 0, 0)
    cdef double* doubts = data(doubt_array)
    cdef ContinuousCheck check = ContinuousCheck(layout, margin_array + RESOLUTION, foreign_count)
    cdef Sweep sweep = Sweep(motion, check, way_out)
    cdef Py_ssize_t pair, culprit = -1
    cdef double place, end = motion.line.end
    cdef Vec away = Vec(0, 0, 0)
    cdef Pose T_base_still
    with nogil:
        check.confine(motion.lowest, motion.highest)
        check.find_doubts(motion.line, HANDOVER, doubts)
        while (pair := earliest(doubts, layout.pair_count, end)) >= 0:
            motion.watch(pair)
            sweep.pair, sweep.margin = pair, margin_of[pair]
            place, doubts[pair] = sweep.free_until(doubts[pair], end), INFINITY
            if place < end:
                T_base_still = motion.pose_of(motion.still, place)
                end, culprit, away = place, pair, rotate(&T_base_still, sweep.gap.across)
    if culprit < 0:
        return None
    cdef cnp.ndarray normal = new_array(1, 3, 0, 0)
    store_vec(scale(1 / max(norm(away), 1e-100), away), data(normal))
    return end, culprit, normal


cdef Py_ssize_t earliest(const double* places, Py_ssize_t count, double end) noexcept nogil:
    """Its index, or -1 if none is before the end."""
    cdef Py_ssize_t i, found = -1
    for i in range(count):
        if places[i] < end:
            found, end = i, places[i]
    return found


@cython.final
cdef class Sweep:
    """Follows the pair that `motion` watches."""

    cdef PairMotion motion
    cdef ContinuousCheck check
    cdef object way_out
    cdef Interrupts interrupts
    cdef Py_ssize_t pair
    cdef double margin, floor
    cdef double far  # distances beyond this are all the same to the next stride
    cdef bint is_close  # it started at or within the margin, and has not left it since
    cdef bint has_stand_in
    cdef Vec shift
    cdef Gap gap  # at the place that has been reached

    def __cinit__(self, PairMotion motion not None, ContinuousCheck check not None, way_out):
        self.motion, self.check, self.way_out = motion, check, way_out

    cdef double free_until(self, double place, double end) except -1 nogil:
        cdef double ahead, chord, bulge, stride = INFINITY, clear = self.margin + RESOLUTION
        cdef double handed_over = place
        cdef Gap gap_ahead
        check_interrupts(&self.interrupts)
        if self.motion.length(0, end) == 0:
            return end
        self.floor, self.is_close, self.has_stand_in = max(self.margin, TOUCH), False, False
        self.far = clear + RESOLUTION + 2 * HANDOVER
        self.gap = self.measure(place)
        if place == 0 and not self.start():
            return 0

        while place < end:
            check_interrupts(&self.interrupts)
            stride = self.stride_from(place, end, stride)
            ahead = min(self.motion.place_after(place, stride), end)
            if not ahead > place:  # an endless plane turns, or the step is beyond a float's digits
                return place
            chord = self.motion.chord(place, ahead, &bulge)
            self.far = clear + RESOLUTION + 2 * (chord + bulge)
            gap_ahead = self.measure(ahead)
            if self.allows(gap_ahead, chord, bulge, stride <= SHORTEST_STRIDE):
                self.gap, stride = gap_ahead, 2 * stride
                self.note_parting(ahead)
                place = ahead
                if not self.is_close and self.motion.length(handed_over, place) > HANDOVER:
                    place = self.check.pair_free_until(self.motion.line, self.pair, place, HANDOVER)
                    handed_over = place
                if ahead < place < end:
                    self.gap = self.measure(place)
            elif stride <= SHORTEST_STRIDE:
                return place
            else:
                stride /= 2
        return end

    cdef bint start(self) except -1 nogil:
        """Sets the floor for a pair that starts too close. False if it has no way out."""
        cdef Pose T
        if self.gap.distance < TOUCH or self.is_swallowed(0):
            # With a floor above TOUCH, the same shift will do for the next call, so the depth cannot creep.
            self.is_close, self.floor, T = True, 2 * TOUCH, self.relative_pose(0)
            with gil:
                matrix = new_array(2, 4, 4, 0)
                store_pose(&T, data(matrix))
                shift = self.way_out(self.pair, matrix, RESOLUTION)
                if shift is None:
                    return False
                self.has_stand_in, self.shift = True, load_vec(data(as_doubles(shift, "shift").reshape(3)))
            self.gap = self.measure(0)
        elif self.gap.distance < self.margin + RESOLUTION:
            self.is_close, self.floor = True, self.level_below(self.gap.distance)
        return True

    cdef double level_below(self, double distance) noexcept nogil:
        """Floors lie on fixed levels. A mere tolerance would let each call creep on from the last."""
        cdef double steps = floor((distance - self.margin) / RESOLUTION - 0.5) + 0.5
        return max(self.margin + min(steps * RESOLUTION, 0), TOUCH)

    cdef void note_parting(self, double place) noexcept nogil:
        """A pair that has come apart loses its privileges."""
        cdef Gap real
        if self.has_stand_in and self.gap.distance > RESOLUTION:
            self.has_stand_in = False
            real = self.measure(place)
            self.has_stand_in = real.distance <= RESOLUTION or self.is_swallowed(place)
            if not self.has_stand_in:
                self.gap, self.floor = real, self.level_below(real.distance)
        if not self.has_stand_in and self.gap.distance > self.margin + RESOLUTION:
            self.is_close, self.floor = False, max(self.margin, TOUCH)

    cdef double stride_from(self, double place, double end, double stride) noexcept nogil:
        """One that will do if the distance holds."""
        cdef double chord, bulge
        stride = min(stride, self.motion.length(place, end))
        while SHORTEST_STRIDE < stride < INFINITY:
            chord = self.motion.chord(place, min(self.motion.place_after(place, stride), end), &bulge)
            if least_between(self.gap.distance, self.gap.distance, chord) - bulge >= self.floor:
                return stride
            stride *= 0.7
        return SHORTEST_STRIDE

    cdef bint allows(self, Gap after, double chord, double bulge, bint is_shortest) noexcept nogil:
        cdef bint is_closing = self.gap.distance - after.distance > GRAZING * chord + NOISE
        if not after.distance >= self.floor + (RESOLUTION if is_closing else 0):
            return False
        if least_between(self.gap.distance, after.distance, chord) - bulge >= self.floor:
            return True
        # Right at its floor, nothing can be proved of a pair. It may go on if it has not changed sides.
        return is_shortest and self.is_close and dot(self.gap.across, after.across) > 0

    cdef Gap measure(self, double place) noexcept nogil:
        """Between the surfaces: to get inside a mesh, a solid must first cross its surface."""
        cdef Pose T = self.relative_pose(place)
        cdef Gap gap = Gap(0, Vec(0, 0, 0))
        if self.has_stand_in:
            T.p = add(T.p, self.shift)
        gap.distance = tree_distance(
            self.motion.still.tree, self.motion.moving.tree, &T, MEETING, self.far, &gap.across
        )
        return gap

    cdef bint is_swallowed(self, double place) noexcept nogil:
        cdef Pose T = self.relative_pose(place)
        return self.check.is_swallowed(self.pair, &T)

    cdef Pose relative_pose(self, double place) noexcept nogil:
        cdef Pose still = self.motion.pose_of(self.motion.still, place)
        cdef Pose moving = self.motion.pose_of(self.motion.moving, place)
        return between(&still, &moving)


cdef double least_between(double first, double last, double chord) noexcept nogil:
    """How near a point can pass another, on a straight line no longer than the chord.

    It starts at least `first` away and ends at least `last` away: the answer is a triangle's height.
    """
    if chord * chord <= fabs(first * first - last * last):
        return min(first, last)
    cdef double foot = (first * first - last * last + chord * chord) / (2 * chord)
    return sqrt(max(first * first - foot * foot, 0))
