"""Circular arcs, as waypoints."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.kernels.motion.gaps import gaps, moved_by
from poe_kinematics.motion.cartesian.tolerance import FINEST
from poe_kinematics.types import Array

WIDEST_STEP = 0.05  # radians from one waypoint to the next, round the centre and of the tool
LARGEST_RADIUS = 1e4  # metres. Beyond it, three points are in a line but for rounding
LONGEST_DETOUR = 100  # the arc's length ÷ that of the two lines through its three points
RADIUS_MISMATCH = 1e-2  # metres by which the end may be off the circle around a given centre, as in Pilz


class Arc(NamedTuple):
    T_start: Array
    T_end: Array
    centre: Array
    axis: Array  # about which it runs counter-clockwise
    angle: float

    def waypoints(self, turn: Array) -> Array:
        """The tool makes this turn evenly. The chords sag by no more than the finest path tolerance."""
        first, last = self.T_start[:3, 3] - self.centre, self.T_end[:3, 3] - self.centre
        radius, last_radius = np.linalg.norm([first, last], axis=1)
        step = min(math.sqrt(8 * FINEST / radius), WIDEST_STEP)
        count = math.ceil(max(self.angle / step, np.linalg.norm(turn) / WIDEST_STEP, 2))
        u = np.linspace(0, 1, count + 1)[:, None]
        spokes = np.cos(u * self.angle) * first + np.sin(u * self.angle) * np.cross(self.axis, first)
        shifts = spokes * (1 + u * (last_radius / radius - 1)) - first
        poses = moved_by(np.tile(self.T_start, (count + 1, 1, 1)), np.hstack([u * turn, shifts]))
        poses[0], poses[-1] = self.T_start, self.T_end
        return poses

    @property
    def shortest_turn(self) -> Array:
        return gaps(self.T_start[None], self.T_end[None], "pose")[0, :3]


def arc(T_start: ArrayLike, via_point: ArrayLike, T_end: ArrayLike) -> Array:
    """(N, 4, 4) waypoints on the circle from T_start through a point to T_end, both ends included.

    The tool turns evenly about one axis. It takes the shorter way, unless the longer way follows the arc, as
    a torch does round a pipe.

    >>> T_start, T_end = np.eye(4), np.eye(4)
    >>> T_end[0, 3] = 0.2
    >>> waypoints = arc(T_start, [0.1, 0.1, 0], T_end)
    >>> np.allclose(np.linalg.norm(waypoints[:, :3, 3] - [0.1, 0, 0], axis=1), 0.1)
    True
    """
    circle = arc_through(T_start, via_point, T_end)
    short, with_the_arc = circle.shortest_turn, circle.angle * circle.axis
    size = float(np.linalg.norm(short))
    long = short * (1 - 2 * math.pi / max(size, FINEST))
    follows = np.linalg.norm(long - with_the_arc) < min(size, float(np.linalg.norm(short - with_the_arc)))
    return circle.waypoints(long if follows else short)


def arc_through(T_start: ArrayLike, via_point: ArrayLike, T_end: ArrayLike) -> Arc:
    T_start, T_end = rigid_pose(T_start, "T_start"), rigid_pose(T_end, "T_end")
    start, via, end = T_start[:3, 3], _point(via_point, "via_point"), T_end[:3, 3]
    a, b = via - start, end - start
    sides, normal = np.linalg.norm([a, b, end - via], axis=1), np.cross(a, b)
    if sides.min() < FINEST:
        raise InputError("two of an arc's three points are the same; make a whole circle of two arcs")
    if not sides.prod() < 2 * LARGEST_RADIUS * np.linalg.norm(normal):
        raise InputError("an arc's three points lie in a line")
    centre = start + np.cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
    circle = _arc(T_start, T_end, centre, normal)
    if circle.angle * np.linalg.norm(start - centre) > LONGEST_DETOUR * (sides[0] + sides[2]):
        raise InputError("an arc's three points lie almost in a line, with via_point outside its ends")
    return circle


def arc_around(T_start: Array, centre: ArrayLike, T_end: Array) -> Arc:
    """The shorter of the two."""
    centre = _point(centre, "the centre")
    first, last = T_start[:3, 3] - centre, T_end[:3, 3] - centre
    radii, normal = np.linalg.norm([first, last], axis=1), np.cross(first, last)
    if abs(radii[0] - radii[1]) > RADIUS_MISMATCH:
        raise InputError(f"an arc's ends are {radii[0]:.4g} m and {radii[1]:.4g} m from its centre")
    if radii[0] > LARGEST_RADIUS or not np.linalg.norm(normal) > 1e-4 * radii.max():  # 0.1 mm off the line
        raise InputError("an arc's centre and its two ends lie in a line")
    return _arc(T_start, T_end, centre, normal)


def _arc(T_start: Array, T_end: Array, centre: Array, normal: Array) -> Arc:
    first, last, axis = T_start[:3, 3] - centre, T_end[:3, 3] - centre, normal / np.linalg.norm(normal)
    angle = math.atan2(np.cross(first, last) @ axis, first @ last) % (2 * math.pi)
    return Arc(T_start, T_end, centre, axis, angle)


def _point(given: ArrayLike, name: str) -> Array:
    """Of a pose, its origin."""
    point = real_array(given, name)
    point = point[:3, 3] if point.shape == (4, 4) else point
    if point.shape != (3,) or not (np.abs(point) < 1e9).all():
        raise InputError(f"{name} must be three finite numbers, not {given!r:.80}")
    return point
