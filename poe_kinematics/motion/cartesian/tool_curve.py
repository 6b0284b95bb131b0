"""The smooth curve that the tool is sent along: as smooth as it can be, within a tolerance of the lines.

Each control point is the mean of the lines over one span. That averages noise away, cuts corners on the
inside, and leaves a straight line straight. Spans are split until the curve is near enough everywhere.
"""

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.tolerance import NEGLIGIBLE
from poe_kinematics.motion.trajectory.curves import Parabolas, lengths, span_of
from poe_kinematics.types import Array

SHORTEST_SPAN = 1e-9
PARTS = np.eye(2).repeat(3, axis=0)  # it sums the turn's entries, and the shift's
SLICES = 16  # of a span. An error that lasts for less than one is noise
SPIKE = 1.33  # noise may stand out this much farther, since the tool does not go there


class ToolCurve:
    """From one stop to the next."""

    def __init__(self, lines: Lines, begin: float, end: float, share: float) -> None:
        """It uses this share of the lines' tolerance."""
        self.lines, self.begin, self.end = lines, begin, end
        first, last = np.searchsorted(lines.places, [begin, end])
        waypoints, knots = np.r_[begin, lines.places[first:last], end], np.array([begin, end])
        while True:
            slices = subdivided(knots, SLICES)
            places = np.union1d(waypoints, slices)
            points = lines.points_at(places)
            self.spline = Parabolas(knots, np.vstack([points[0], _means(places, points, knots), points[-1]]))
            errors = self.spline(places) - points
            lasting = _sizes(_means(places, errors, slices)).reshape(-1, SLICES).max(axis=1)
            peaks = np.maximum.reduceat(_sizes(errors), np.searchsorted(places, knots[:-1]))
            is_off = np.maximum(lasting, peaks / SPIKE) > share * lines.width
            if not (is_off.any() and (to_split := _spans_to_split(knots, is_off)).any()):
                return
            knots = subdivided(knots, 1 + to_split)

    def poses_at(self, places: Array) -> Array:
        return self.lines.poses_at(places, near=self.spline(places))

    def corner_cut_at(self, place: float) -> float | None:
        """The waypoint that the curve misses most, of those whose rounding reaches the place."""
        knots, places = self.spline.knots, self.lines.places
        span = int(span_of(np.array(place), knots))
        near = places[(places > knots[max(span - 2, 0)]) & (places < knots[min(span + 3, len(knots) - 1)])]
        misses = lengths(self.spline(near) - self.lines.points_at(near))
        return float(near[misses.argmax()]) if misses.max(initial=0) > NEGLIGIBLE * self.lines.width else None


def _means(places: Array, rows: Array, bounds: Array) -> Array:
    """Of the polyline through the rows, from each bound to the next."""
    areas = (places[1:] - places[:-1])[:, None] * (rows[:-1] + rows[1:])
    return (
        np.add.reduceat(areas, places.searchsorted(bounds[:-1])) / (2 * (bounds[1:] - bounds[:-1]))[:, None]
    )


def _sizes(errors: Array) -> Array:
    """The turn and the shift each have the whole tolerance."""
    squares = errors**2 @ PARTS
    return np.sqrt(np.maximum(squares[:, 0], squares[:, 1]))


def _spans_to_split(knots: Array, is_off: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Those that are off the lines, or the much longer neighbours that pull them off."""
    size = np.diff(knots)
    by_last = 1 + np.flatnonzero(is_off[1:] & (size[:-1] > 1.5 * size[1:]))  # spans that are pulled
    by_next = np.flatnonzero(is_off[:-1] & (size[1:] > 1.5 * size[:-1]))
    chosen = is_off.copy()
    chosen[by_last] = chosen[by_next] = False
    chosen[by_last - 1] = chosen[by_next + 1] = True
    return chosen & (size > SHORTEST_SPAN)
