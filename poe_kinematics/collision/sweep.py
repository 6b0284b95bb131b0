"""Whether a whole motion is free, and not only the configurations along it.

Each pair of parts is followed by itself. Compiled bounding volumes skip the stretches where it is far apart.
Elsewhere its distance is measured at places so close that, given how far its parts can move, the
distance cannot fall below the pair's floor between them.
"""

import math

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.gauge import TOUCH, Gap, shifted
from poe_kinematics.errors import InputError
from poe_kinematics.ik.result import Rejection
from poe_kinematics.kernels.collision.pair_motion import PairMotion
from poe_kinematics.types import Array

RESOLUTION = 1e-4  # an approach is stopped this far above the floor, which leaves room to slide along
_SHORTEST_STRIDE = RESOLUTION / 2
_GRAZING = 0.05  # the share of its travel that a part may lose in distance, and still count as sliding
_NOISE = 1e-8  # in a measured distance


def first_contact(check: Contacts, rows: Array, margin: float = 0.0) -> tuple[float, Rejection] | None:
    """None if the polyline `rows` keeps every checked pair farther apart than this margin and its own.

    Otherwise, the place up to which it does, as a row's index plus a share of the next step, and the pair
    that stops it. A pair that starts within the margin, or touching, stops it only by getting closer.
    """
    if not 0 <= margin < math.inf:
        raise InputError(f"the margin must be a finite distance, zero or more, not {margin!r}")
    motion = check.motion_along(rows)
    first: tuple[float, Rejection] | None = None
    for pair in motion.doubtful_pairs(max(margin, check.widest_margin) + RESOLUTION):
        end = first[0] if first else motion.end
        own_margin = max(check.margin_of(pair), 0.0 if check.is_always_within(pair, margin) else margin)
        if (place := _Watch(check, motion, pair, own_margin).free_until(end)) < end:
            first = place, check.rejection(pair)
    return first


class _Watch:
    """One pair, followed along the motion.

    coal gives no depth for meshes. So a part that starts in touch with the other is followed by a stand-in:
    itself, shifted just clear. If the part goes deeper, or meets another face, the stand-in touches.
    """

    def __init__(self, check: Contacts, motion: PairMotion, pair: int, margin: float) -> None:
        self._motion, self._pair, self._margin = motion, pair, margin
        self._gauge = check.gauge(pair)
        self._T_still_base, self._T_base_moving = check.homes(pair)
        self._floor = max(margin, TOUCH)
        self._is_close = False  # it started at or within the margin, and has not left it since
        self._shift: Array | None = None  # of the stand-in

    def free_until(self, end: float) -> float:
        place = self._skip(0.0)
        if place >= end or self._is_plainly_free(place, end):
            return end
        gap = self._gap(place) if place else self._start()
        if gap is None:
            return 0.0
        stride = math.inf
        while place < end:
            ahead, stride = self._stride_from(place, end, gap.distance, stride)
            if ahead <= place:  # an endless plane turns, or the step is beyond a float's digits
                return place
            chord, bulge = self._motion.chord_and_bulge(self._pair, place, ahead)
            gap_ahead, is_shortest = self._gap(ahead), stride <= _SHORTEST_STRIDE
            if self._allows(gap, gap_ahead, chord, bulge, is_shortest):
                gap = self._note_parting(ahead, gap_ahead)
                place, stride = ahead, 2 * stride
                if not self._is_close and ahead < (place := self._skip(ahead)) < end:
                    gap = self._gap(place)
            elif is_shortest:
                return place
            else:
                stride /= 2
        return end

    def _is_plainly_free(self, place: float, end: float) -> bool:
        """One cheap question settles most short motions."""
        reach = sum(self._motion.chord_and_bulge(self._pair, place, end))
        needed, T = self._margin + RESOLUTION + reach, self._pose(place)
        return needed < math.inf and not (self._gauge.is_within(T, needed) or self._gauge.is_swallowed(T))

    def _start(self) -> Gap | None:
        """Sets the floor for a pair that starts too close. None if it has no way out."""
        T = self._pose(0.0)
        gap = self._gauge.gap(T)
        if gap.distance < TOUCH or self._gauge.is_swallowed(T):
            # With a floor above TOUCH, the same shift will do for the next call, so the depth cannot creep.
            self._is_close, self._floor, self._shift = True, 2 * TOUCH, self._gauge.way_out(T, RESOLUTION)
            return None if self._shift is None else self._gap(0.0)
        if gap.distance < self._margin + RESOLUTION:
            self._is_close, self._floor = True, self._level_below(gap.distance)
        return gap

    def _level_below(self, distance: float) -> float:
        """Floors lie on fixed levels. A mere tolerance would let each call creep on from the last."""
        steps = math.floor((distance - self._margin) / RESOLUTION - 0.5) + 0.5
        return max(self._margin + min(steps * RESOLUTION, 0.0), TOUCH)

    def _note_parting(self, place: float, gap: Gap) -> Gap:
        """A pair that has come apart loses its privileges. Returns the gap to go on from."""
        if self._shift is not None and gap.distance > RESOLUTION:
            T = self._pose(place)
            real = self._gauge.gap(T)
            if real.distance > RESOLUTION and not self._gauge.is_swallowed(T):
                gap, self._shift, self._floor = real, None, self._level_below(real.distance)
        if self._shift is None and gap.distance > self._margin + RESOLUTION:
            self._is_close, self._floor = False, max(self._margin, TOUCH)
        return gap

    def _stride_from(self, place: float, end: float, distance: float, stride: float) -> tuple[float, float]:
        """The next place to measure, and the stride to it: one that will do if the distance holds."""
        stride = min(stride, self._motion.length(self._pair, place, end))
        while _SHORTEST_STRIDE < stride < math.inf:
            ahead = min(self._motion.place_after(self._pair, place, stride), end)
            chord, bulge = self._motion.chord_and_bulge(self._pair, place, ahead)
            if _least_between(distance, distance, chord) - bulge >= self._floor:
                return ahead, stride
            stride *= 0.7
        return min(self._motion.place_after(self._pair, place, _SHORTEST_STRIDE), end), _SHORTEST_STRIDE

    def _allows(self, before: Gap, after: Gap, chord: float, bulge: float, is_shortest: bool) -> bool:
        is_closing = before.distance - after.distance > _GRAZING * chord + _NOISE
        if not after.distance >= self._floor + (RESOLUTION if is_closing else 0):
            return False
        if _least_between(before.distance, after.distance, chord) - bulge >= self._floor:
            return True
        # Right at its floor, nothing can be proved of a pair. It may go on if it has not changed sides.
        return is_shortest and self._is_close and float(before.across @ after.across) > 0

    def _skip(self, place: float) -> float:
        return self._motion.skip(self._pair, place, self._margin + RESOLUTION)

    def _pose(self, place: float) -> Array:
        return self._T_still_base @ self._motion.relative_pose(self._pair, place) @ self._T_base_moving

    def _gap(self, place: float) -> Gap:
        T = self._pose(place)
        return self._gauge.gap(T if self._shift is None else shifted(T, self._shift))


def _least_between(first: float, last: float, chord: float) -> float:
    """How near a point can pass another, on a straight line no longer than the chord.

    It starts at least `first` away and ends at least `last` away: the answer is a triangle's height.
    """
    if chord**2 <= abs(first**2 - last**2):
        return min(first, last)
    foot = (first**2 - last**2 + chord**2) / (2 * chord)
    return math.sqrt(max(first**2 - foot**2, 0.0))
