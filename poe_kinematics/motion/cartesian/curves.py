"""Polylines, splines of parabolas, and their knots."""

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.kernels.motion.piecewise import evaluate, subdivided
from poe_kinematics.types import Array


class Polyline:
    def __init__(self, knots: Array, points: Array) -> None:
        self.knots, self.points = knots, points
        self._coefficients = np.array([points[:-1], _slopes(knots, points)])

    def __call__(self, s: Array) -> Array:
        return evaluate(self.knots, self._coefficients, s)


class Parabolas:
    """A quadratic spline, with a control point at each of `sites(knots)`.

    It never leaves their convex hull. So it keeps to their limits, and is straight where they are.
    """

    def __init__(self, knots: Array, points: Array) -> None:
        self.knots, self.points, self.sites = knots, points, sites(knots)
        self.slopes = _slopes(self.sites, points)  # at the knots
        values = points[:-1] + self.slopes * (knots - self.sites[:-1])[:, None]
        self._coefficients = np.array([values[:-1], self.slopes[:-1], _slopes(knots, self.slopes) / 2])

    def __call__(self, s: Array) -> Array:
        return evaluate(self.knots, self._coefficients, s)


def sites(knots: Array) -> Array:
    """Both ends, and the middle of each span."""
    return np.concatenate([knots[:1], (knots[:-1] + knots[1:]) / 2, knots[-1:]])


def span_of(s: Array, knots: Array) -> NDArray[np.intp]:
    """What lies beyond an end belongs to the span at that end."""
    return knots[1:-1].searchsorted(s, "right")


def graded(knots: Array) -> Array:
    """With spans halved until none is much longer than its neighbour."""
    while True:
        spans = knots[1:] - knots[:-1]
        padded = np.concatenate([spans[:1], spans, spans[-1:]])
        too_long = spans > 2.6 * np.minimum(padded[:-2], padded[2:])
        if not too_long.any():
            return knots
        knots = subdivided(knots, 1 + too_long)


def _slopes(s: Array, rows: Array) -> Array:
    return (rows[1:] - rows[:-1]) / (s[1:] - s[:-1])[:, None]
