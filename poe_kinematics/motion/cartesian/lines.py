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

    def waypoint_after(self, place: float) -> int:
        return int(self.waypoints[1:-1].searchsorted(place, "right"))

    def blended(self, radii: Array) -> "Lines":
        """With a parabola across each corner. There is a radius for each waypoint."""
        is_kept, new_places, new_points = np.ones(len(self.places), bool), [], []
        waypoints = self.waypoints.copy()
        blends = self._blend_ends(radii)[~np.isin(self.corners[1:-1], self.reversals)]
        for ends in blends[np.diff(blends).min(axis=1) > self.width]:
            (before, apex, after), (back, forth) = self.points_at(ends), np.diff(ends)
            bend = np.linalg.norm((after - apex) / forth - (apex - before) / back)
            depth = bend * min(back, forth) / 4
            if depth > self.width:  # a shallower one is rounded as well without
                u = np.linspace(0, 1, math.ceil(8 * math.sqrt(depth / self.width)))[:, None]
                weights = np.hstack([(1 - u) ** 2, 2 * u * (1 - u), u**2])
                first, last = np.searchsorted(self.places, ends[::2])
                is_kept[first:last] = False
                new_places.append(weights @ ends)
                new_points.append(weights @ [before, apex, after])
                on_it = slice(*self.waypoints.searchsorted(ends[::2]))  # the corner is passed in its middle
                waypoints[on_it] += np.interp(waypoints[on_it], ends, [0, (forth - back) / 4, 0])
        places = np.concatenate([self.places[is_kept], *new_places])
        order = np.argsort(places)
        order = order[_is_distinct(places[order])]
        places, points = places[order], np.concatenate([self.points[is_kept], *new_points])[order]
        poses = self.poses_at(places, points)
        return replace(self, places=places, points=points, poses=poses, waypoints=waypoints)

    def _blend_ends(self, radii: Array) -> Array:
        """For each corner, the places of its blend's beginning, of itself, and of the blend's end.

        A blend reaches as many metres to either side, so that the turning changes evenly at a steady speed.
        But it ends in the middle of a short side.
        """
        corners, halves = self.corners[1:-1], np.diff(self.corners) / 2
        shifts = lengths(np.diff(self.points_at(self.corners)[:, 3:], axis=0))
        pace = np.maximum(shifts / (2 * halves), 1e-12)  # metres that the tool moves for each unit of place
        metres = np.interp(self.waypoints[1:], self.corners, np.append(0, shifts.cumsum()))
        radii = np.minimum(radii, LONGEST)
        radii = np.minimum(  # no blend may pass over a waypoint that has a smaller one
            np.minimum.accumulate(radii - metres) + metres,
            np.minimum.accumulate((radii + metres)[::-1])[::-1] - metres,
        )
        radii = np.interp(corners, self.waypoints[1:], radii)
        before, after = slice(None, -1), slice(1, None)
        back, forth = (
            np.minimum.reduce(
                [radii / pace[own], halves[own], halves[other] * np.maximum(pace[other] / pace[own], 1)]
            )
            for own, other in [(before, after), (after, before)]
        )
        return np.column_stack([corners - back, corners, corners + forth])


def rotated(rows: Array, poses: Array) -> Array:
    """Each turn and shift, from its pose's axes to the base's. Transposed poses take them back."""
    return np.einsum("nij,nkj->nki", poses[:, :3, :3], rows.reshape(-1, 2, 3)).reshape(-1, 6)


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
    """A tool that only turns the other way, while it travels on, has no need to stop."""
    sides = np.diff(points[corners], axis=0)
    shifts = sides[:, 3:]
    travels_on = _are_long(shifts, width) & ~_turn_back(shifts)
    return corners[1:-1][_are_long(sides, width) & _turn_back(sides) & ~travels_on]


def _turn_back(sides: Array) -> NDArray[np.bool_]:
    size = lengths(sides)
    return (sides[:-1] * sides[1:]).sum(axis=1) < REVERSAL * size[:-1] * size[1:]


def _are_long(sides: Array, width: float) -> NDArray[np.bool_]:
    """For each corner, both of its sides."""
    size = lengths(sides)
    return np.minimum(size[:-1], size[1:]) > 4 * width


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
