"""Points, lines and poses as RViz markers. Nothing here knows what a robot is."""

from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

Colour = tuple[float, float, float, float]  # red, green, blue and opacity, each from 0 to 1

XYZ_COLOURS = (1.0, 0.2, 0.2, 1.0), (0.2, 1.0, 0.2, 1.0), (0.3, 0.4, 1.0, 1.0)


def polyline(points: np.ndarray, width: float, colour: Colour) -> Marker:
    moves_on = np.r_[True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-9]
    if moves_on.sum() > 1:  # a segment of no length has no direction to draw it in
        points = points[moves_on]
    return _marker(Marker.LINE_STRIP, points, Vector3(x=width), colour)


def balls(centres: Iterable[np.ndarray], diameter: float, colour: Colour) -> Marker:
    return _marker(Marker.SPHERE_LIST, centres, Vector3(x=diameter, y=diameter, z=diameter), colour)


def arrow(tail: np.ndarray, head: np.ndarray, width: float, colour: Colour) -> Marker:
    return _marker(Marker.ARROW, (tail, head), Vector3(x=width, y=2.5 * width, z=4 * width), colour)


def triad(T: np.ndarray, length: float) -> list[Marker]:
    """A pose's x, y and z axes, in red, green and blue."""
    return [
        arrow(T[:3, 3], T[:3, 3] + length * T[:3, index], length / 15, colour)
        for index, colour in enumerate(XYZ_COLOURS)
    ]


def label(text: str, position: np.ndarray, height: float, colour: Colour) -> Marker:
    marker = _marker(Marker.TEXT_VIEW_FACING, (), Vector3(z=height), colour)
    marker.text, marker.pose.position = text, _point(position)
    return marker


def _marker(kind: int, points: Iterable[np.ndarray], scale: Vector3, colour: Colour) -> Marker:
    r, g, b, a = colour
    return Marker(type=kind, points=[*map(_point, points)], scale=scale, color=ColorRGBA(r=r, g=g, b=b, a=a))


def _point(position: np.ndarray) -> Point:
    x, y, z = map(float, position)
    return Point(x=x, y=y, z=z)
