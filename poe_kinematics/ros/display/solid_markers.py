"""The library's shapes as RViz markers."""

from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker

from poe_kinematics.collision.shapes import Shape
from poe_kinematics.model.poses import directions_across

from .coarsening import fewer_cubes, fewer_triangles
from .marker_shapes import Colour, cubes, solid, triangles

CONE_SIDES = 16
SHEET = 4.0, 4.0, 0.002  # metres: what is drawn of an endless plane


class Piece(NamedTuple):
    marker: Marker
    pose: np.ndarray


def pieces_of(shape: Shape, colour: Colour, most_points: int) -> list[Piece]:
    """Their poses are in the frame that holds the shape."""
    return [Piece(marker, shape.pose @ T) for marker, T in _in_own_frame(shape, colour, most_points)]


def _in_own_frame(shape: Shape, colour: Colour, most_points: int) -> list[tuple[Marker, np.ndarray]]:
    centred = np.eye(4)
    opaque = *colour[:3], 1.0  # RViz does not sort a list's faces, so the far ones would show in front
    faint = *colour[:3], 0.25
    match shape.kind, shape.size:
        case "box", sides:
            return [(solid(Marker.CUBE, sides, colour), centred)]
        case "sphere", (radius,):
            return [(solid(Marker.SPHERE, [2 * radius] * 3, colour), centred)]
        case "cylinder", (radius, length):
            return [(solid(Marker.CYLINDER, [2 * radius, 2 * radius, length], colour), centred)]
        case "capsule", (radius, length):
            end = solid(Marker.SPHERE, [2 * radius] * 3, colour)
            shaft = solid(Marker.CYLINDER, [2 * radius, 2 * radius, length], colour)
            return [(shaft, centred), (end, _at([0, 0, length / 2])), (end, _at([0, 0, -length / 2]))]
        case "cone", (radius, length):
            return [(triangles(_cone(radius, length), opaque), centred)]
        case "plane", (*normal, offset):
            return [(solid(Marker.CUBE, SHEET, faint), _on_plane(np.array(normal), offset))]
        case "mesh", _ if shape.vertices is not None and shape.triangles is not None:
            if len(corners := fewer_triangles(shape.vertices, shape.triangles, most_points // 3)):
                return [(triangles(corners, opaque), centred)]
            low, high = shape.vertices.min(axis=0), shape.vertices.max(axis=0)  # too thin to survive merging
            return [(solid(Marker.CUBE, np.maximum(high - low, SHEET[2]), colour), _at((low + high) / 2))]
        case "cubes", _ if shape.vertices is not None:
            rows = fewer_cubes(shape.vertices, most_points)
            edges = rows[:, 3]
            return [(cubes(rows[edges == edge, :3], edge, opaque), centred) for edge in np.unique(edges)]
    return []


def _at(position: np.ndarray | list[float]) -> np.ndarray:
    T = np.eye(4)
    T[:3, 3] = position
    return T


def _on_plane(normal: np.ndarray, offset: float) -> np.ndarray:
    """At the plane's point nearest to the origin, with z along the normal."""
    T = _at(-offset * normal)
    T[:3, :3] = np.column_stack([*directions_across(normal), normal])
    return T


def _cone(radius: float, length: float) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, CONE_SIDES, endpoint=False)
    point = np.tile([0, 0, length / 2], (CONE_SIDES, 1))
    rim = radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(CONE_SIDES)]) - point
    onwards = np.roll(rim, -1, axis=0)
    return np.vstack([np.stack([rim, onwards, point], axis=1), np.stack([onwards, rim, -point], axis=1)])
