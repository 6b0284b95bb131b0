"""Polylines, splines of parabolas and of cubics, and their knots."""

import math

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
        self.coefficients = np.array([values[:-1], self.slopes[:-1], _slopes(knots, self.slopes) / 2])

    def __call__(self, s: Array, derivative: int = 0) -> Array:
        return evaluate(self.knots, differentiated(self.coefficients, derivative), s)

    def with_knots(self, knots: Array) -> "Parabolas":
        """The same curve. The knots must include its own."""
        points = self(knots[:-1]) + self(knots[:-1], 1) * ((knots[1:] - knots[:-1]) / 2)[:, None]
        return Parabolas(knots, np.concatenate([self.points[:1], points, self.points[-1:]]))


class Cubics:
    """Close to the parabolas, and in the same convex hull, but with no jumps in its second derivative."""

    def __init__(self, parabolas: Parabolas) -> None:
        self.knots = knots = parabolas.sites
        held = np.pad(knots, 2, "edge")
        places = (held[:-2] + held[1:-1] + held[2:]) / 3  # Greville's, which keep a straight line straight
        points = Polyline(knots, parabolas.points)(places)
        slope = Parabolas(knots, _slopes(places, points))
        upper = slope.coefficients / np.array([1, 2, 3])[:, None, None]
        spans = np.diff(knots)[:, None]
        gains = spans * (upper[0] + spans * (upper[1] + spans * upper[2]))
        self._coefficients = np.array([parabolas.points[0] + np.cumsum(gains, axis=0) - gains, *upper])

    def __call__(self, s: Array, derivative: int = 0) -> Array:
        return evaluate(self.knots, differentiated(self._coefficients, derivative), s)


def differentiated(coefficients: Array, times: int) -> Array:
    """They are indexed [power, span, column]."""
    if times == 0:
        return coefficients
    factors = np.array([math.perm(power, times) for power in range(times, len(coefficients))])
    return coefficients[times:] * factors[:, None, None]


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


def lengths(rows: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def _slopes(s: Array, rows: Array) -> Array:
    return (rows[1:] - rows[:-1]) / (s[1:] - s[:-1])[:, None]
