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
    return _marker(Marker.SPHERE_LIST, centres, _vector([diameter] * 3), colour)


def cubes(centres: np.ndarray, edge: float, colour: Colour) -> Marker:
    return _marker(Marker.CUBE_LIST, centres, _vector([edge] * 3), colour)


def triangles(corners: np.ndarray, colour: Colour) -> Marker:
    return _marker(Marker.TRIANGLE_LIST, corners.reshape(-1, 3), _vector([1, 1, 1]), colour)


def solid(kind: int, extent: Iterable[float], colour: Colour) -> Marker:
    """A cube, a sphere or a cylinder, stretched to this extent along x, y and z."""
    return _marker(kind, (), _vector(extent), colour)


def arrow(tail: np.ndarray, head: np.ndarray, width: float, colour: Colour) -> Marker:
    return _marker(Marker.ARROW, (tail, head), Vector3(x=width, y=2.5 * width, z=4 * width), colour)


def triad(T: np.ndarray, length: float) -> list[Marker]:
    """A pose's x, y and z axes, in red, green and blue."""
    return [
        arrow(T[:3, 3], T[:3, 3] + length * T[:3, index], length / 15, colour)
        for index, colour in enumerate(XYZ_COLOURS)
    ]


def label(text: str, position: np.ndarray, height: float, colour: Colour) -> Marker:
    marker = _marker(Marker.TEXT_VIEW_FACING, (), Vector3(x=height / 2, z=height), colour)  # x: a space
    marker.text, marker.pose.position = text, _point(position)
    return marker


def _marker(kind: int, points: Iterable[np.ndarray], scale: Vector3, colour: Colour) -> Marker:
    r, g, b, a = colour
    return Marker(type=kind, points=[*map(_point, points)], scale=scale, color=ColorRGBA(r=r, g=g, b=b, a=a))


def _vector(values: Iterable[float]) -> Vector3:
    x, y, z = map(float, values)
    return Vector3(x=x, y=y, z=z)


def _point(position: np.ndarray) -> Point:
    x, y, z = map(float, position)
    return Point(x=x, y=y, z=z)
