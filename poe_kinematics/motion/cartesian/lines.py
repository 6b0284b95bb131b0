"""The straight lines through the waypoints.

Adding up the gaps from waypoint to waypoint unrolls the poses into points of a flat space of six dimensions,
where every line is straight, turning included. A `place` is a distance along the lines in that space. It is
measured along their outline, so that noise and repeats add next to nothing to it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.motion.gaps import gaps, moved_by
from poe_kinematics.kernels.motion.outline import outline
from poe_kinematics.motion.cartesian.tolerance import NEGLIGIBLE, Tolerance
from poe_kinematics.motion.trajectory.curves import Polyline, lengths, span_of
from poe_kinematics.types import Array

LONGEST = 1e6  # metres. Beyond it, a place has too few digits
WIDEST_TURN = 0.01  # radians. The unrolled space is flat only this near the lines
NOISE = 1.5  # tolerances: the outline ignores what is this near it
NOISE_WEIGHT = 0.002  # of the length that noise adds, so that places still rise
REVERSAL = math.cos(math.radians(150))  # to round a sharper corner would gain no time


@dataclass(frozen=True, eq=False)
class Lines:
    goal: str
    width: float  # the tolerance, in the unrolled space
    scale: Array  # from a gap to that space
    places: Array  # of the poses; they rise strictly
    poses: Array
    points: Array
    corners: Array  # the places of the outline
    reversals: Array  # the corners at which the tool turns back
    waypoints: Array  # the places of the start and of every waypoint, repeats too

    @property
    def length(self) -> float:
        return float(self.places[-1])

    @property
    def go_nowhere(self) -> bool:
        """Whether every waypoint is the start, but for rounding."""
        return bool(lengths(self.points).max() < NEGLIGIBLE * self.width)

    @cached_property
    def points_at(self) -> Polyline:
        return Polyline(self.places, self.points)

    def poses_at(self, places: Array, near: Array | None = None) -> Array:
        """On the lines; or those of the points `near` them."""
        line, on_line = span_of(places, self.places), self.points_at(places)
        poses = moved_by(self.poses[line], (on_line - self.points[line]) / self.scale)
        return poses if near is None else moved_by(poses, (near - on_line) / self.scale)

    def fraction_at(self, place: float) -> float:
        """As in MoveIt, all lines count alike."""
        shares = np.linspace(0, 1, len(self.waypoints))
        return float(np.interp(place, self.waypoints, shares)) if place > 0 else 0.0

    def blended(self, radius: float) -> "Lines":
        """With a parabola across each corner, from `radius` before it, or from the middle of a short side."""
        sides, side_lengths = np.diff(self.points_at(self.corners), axis=0), np.diff(self.corners)
        pace = lengths(sides[:, 3:]) / side_lengths  # metres that the tool moves for each unit of place
        reaches = radius / np.maximum(np.maximum(pace[:-1], pace[1:]), 1e-12)
        reaches = np.minimum(reaches, np.minimum(side_lengths[:-1], side_lengths[1:]) / 2)
        is_stop = np.isin(self.corners[1:-1], self.reversals)
        is_kept, new_places, new_points = np.ones(len(self.places), bool), [], []
        for corner, reach in zip(self.corners[1:-1][~is_stop], reaches[~is_stop], strict=True):
            ends = np.array([corner - reach, corner, corner + reach])
            before, apex, after = self.points_at(ends)
            depth = np.linalg.norm(before - 2 * apex + after) / 4
            if depth > self.width:  # a shallower one is rounded as well without
                u = np.linspace(0, 1, math.ceil(8 * math.sqrt(depth / self.width)))[:, None]
                first, last = np.searchsorted(self.places, ends[::2])
                is_kept[first:last] = False
                new_places.append(ends[0] + 2 * reach * u[:, 0])
                new_points.append((1 - u) ** 2 * before + 2 * u * (1 - u) * apex + u**2 * after)
        places = np.concatenate([self.places[is_kept], *new_places])
        order = np.argsort(places)
        order = order[_is_distinct(places[order])]
        places, points = places[order], np.concatenate([self.points[is_kept], *new_points])[order]
        return replace(self, places=places, points=points, poses=self.poses_at(places, points))


def lines_through(poses: Array, goal: str, tolerance: Tolerance) -> Lines:
    """`poses` begins with the start."""
    per_radian = tolerance.position / min(tolerance.orientation, max(WIDEST_TURN, tolerance.position))
    scale = np.repeat([per_radian, 1], 3)
    steps = gaps(poses[:-1], poses[1:], goal) * scale
    travelled = np.append(0, np.cumsum(lengths(steps)))
    if travelled[-1] > LONGEST:
        raise InputError(f"the waypoints are {travelled[-1]:.3g} m apart in all; the most is {LONGEST:g}")
    points = np.vstack([np.zeros(6), np.cumsum(steps, axis=0)])
    corners = np.array(outline(points, NOISE * tolerance.position))
    places = (1 - NOISE_WEIGHT) * _along_outline(points, corners) + NOISE_WEIGHT * travelled
    kept = _is_distinct(places)
    rising = places[kept], poses[kept], points[kept]
    reversals = places[_reversals(points, corners, tolerance.position)]
    return Lines(goal, tolerance.position, scale, *rising, np.unique(places[corners]), reversals, places)


def _reversals(points: Array, corners: NDArray[np.intp], width: float) -> NDArray[np.intp]:
    sides = np.diff(points[corners], axis=0)
    size = lengths(sides)
    turns_back = (sides[:-1] * sides[1:]).sum(axis=1) < REVERSAL * size[:-1] * size[1:]
    return corners[1:-1][turns_back & (np.minimum(size[:-1], size[1:]) > 4 * width)]


def _along_outline(points: Array, corners: NDArray[np.intp]) -> Array:
    sides = np.diff(points[corners], axis=0)
    size = lengths(sides)
    side = span_of(np.arange(len(points), dtype=np.float64), corners.astype(np.float64))
    along = ((points - points[corners[side]]) * sides[side]).sum(axis=1) / np.maximum(size[side], 1e-300)
    along = np.clip(along, 0, size[side]) + (np.cumsum(size) - size)[side]
    # Noise steps back as well as forth, and is given no say in which.
    return (np.maximum.accumulate(along) + np.minimum.accumulate(along[::-1])[::-1]) / 2


def _is_distinct(places: Array) -> NDArray[np.bool_]:
    return np.append(True, np.diff(np.maximum.accumulate(places)) > 0)
