"""The smooth curve that the tool is sent along: as smooth as it can be, within a tolerance of the lines.

Each control point is the mean of the lines over one span. That averages noise away, cuts corners on the
inside, and leaves a straight line straight. Spans are split until the curve is near enough everywhere.
"""

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.cartesian.curves import Parabolas, span_of
from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.tolerance import NEGLIGIBLE, lengths
from poe_kinematics.types import Array

SHORTEST_SPAN = 1e-9


class Course:
    """From one stop to the next."""

    def __init__(self, lines: Lines, begin: float, end: float, share: float) -> None:
        """It uses this share of the lines' tolerance."""
        self.lines, self.begin, self.end = lines, begin, end
        first, last = np.searchsorted(lines.places, [begin, end])
        waypoints, knots = np.r_[begin, lines.places[first:last], end], np.array([begin, end])
        while True:
            places = np.union1d(waypoints, subdivided(knots, 4))
            points, spans = lines.points_at(places), np.searchsorted(places, knots[:-1])
            areas = np.diff(places)[:, None] * (points[:-1] + points[1:]) / 2
            means = np.add.reduceat(areas, spans) / np.diff(knots)[:, None]
            self.curve = Parabolas(knots, np.vstack([points[0], means, points[-1]]))
            errors = np.maximum.reduceat(lengths(self.curve(places) - points), spans)
            cuts = _cuts(knots, errors > share * lines.width, waypoints)
            if not len(cuts):
                return
            knots = np.union1d(knots, cuts)

    def poses_at(self, places: Array) -> Array:
        return self.lines.poses_at(places, near=self.curve(places))

    def corner_cut_at(self, place: float) -> float | None:
        """The waypoint that the curve misses most, of those whose rounding reaches the place."""
        knots, places = self.curve.knots, self.lines.places
        span = int(span_of(np.array(place), knots))
        near = places[(places > knots[max(span - 2, 0)]) & (places < knots[min(span + 3, len(knots) - 1)])]
        misses = lengths(self.curve(near) - self.lines.points_at(near))
        return float(near[misses.argmax()]) if misses.max(initial=0) > NEGLIGIBLE * self.lines.width else None


def _cuts(knots: Array, is_off: NDArray[np.bool_], waypoints: Array) -> Array:
    """Where to split the spans that are off the lines, or the much longer neighbours that pull them off."""
    size = np.diff(knots)
    by_last = 1 + np.flatnonzero(is_off[1:] & (size[:-1] > 1.5 * size[1:]))  # spans that are pulled
    by_next = np.flatnonzero(is_off[:-1] & (size[1:] > 1.5 * size[:-1]))
    chosen = is_off.copy()
    chosen[by_last] = chosen[by_next] = False
    chosen[by_last - 1] = chosen[by_next + 1] = True
    chosen &= size > SHORTEST_SPAN
    middles, size = (knots[:-1] + size / 2)[chosen], size[chosen]
    # A knot right on a corner rounds it evenly.
    line = span_of(middles, waypoints)
    before, after = waypoints[line], waypoints[line + 1]
    nearest = np.where(middles - before < after - middles, before, after)
    return np.where(np.abs(nearest - middles) < 0.2 * size, nearest, middles)
