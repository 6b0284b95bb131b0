"""Shapes of every kind, each with its twin in coal, and an arm that flies them anywhere."""

import coal
import numpy as np
from scipy.spatial import ConvexHull

from arms import pose, sliding, turning
from poe_kinematics import Chain
from poe_kinematics.collision import Shape

KINDS = ["box", "sphere", "cylinder", "cone", "capsule", "plane", "mesh"]
TOUCH = 1e-6
FLYER = Chain.from_screws([*map(sliding, np.eye(3)), *map(turning, np.eye(3))], pose([0.01, 0, 0]))


def potato(rng, size, count=40):
    """The vertices and triangles of a closed surface with dents."""
    points = rng.normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    triangles = [t if np.linalg.det(points[t]) > 0 else t[::-1] for t in ConvexHull(points).simplices]
    return points * rng.uniform(0.6, 1, (count, 1)) * size, np.array(triangles)


def random_shape(kind, rng, T=None):
    """Ours, and coal's. They go from needles and plates to lumps."""
    size = np.exp(rng.uniform(np.log(0.005), np.log(0.4), 3))
    if kind == "plane":
        normal = rng.normal(size=3)
        normal /= np.linalg.norm(normal)
        return Shape.plane([*normal, size[0]], T), coal.Plane(normal, -size[0])
    if kind == "box":
        return Shape.box(size, T), coal.Box(*size)
    if kind == "mesh":
        vertices, triangles = potato(rng, size)
        geometry = coal.BVHModelOBBRSS()
        geometry.beginModel(len(triangles), len(vertices))
        geometry.addVertices(vertices)
        geometry.addTriangles(triangles.astype(np.int64))
        geometry.endModel()
        return Shape.mesh(vertices, triangles, T), geometry
    size = size[: 1 if kind == "sphere" else 2]
    return getattr(Shape, kind)(*size, T), getattr(coal, kind.capitalize())(*size)


def winding_number(corners):
    a, b, c = (corners / np.linalg.norm(corners, axis=2, keepdims=True)).transpose(1, 0, 2)
    return np.arctan2((a * np.cross(b, c)).sum(1), 1 + (a * b + b * c + c * a).sum(1)).sum() / (2 * np.pi)


def own_point(shape, T):
    """A plane's is far out, since it is inside nothing."""
    if shape.kind == "plane":
        return 1e3 * np.cross(T[:3, :3] @ shape.size[:3], [1, 2, 3])
    return (T @ [*(shape.vertices[0] if shape.kind == "mesh" else np.zeros(3)), 1])[:3]


def lies_in_mesh(inner, outer, T_outer):
    if outer.kind != "mesh":
        return False
    point = (own_point(inner, inner.pose) - T_outer[:3, 3]) @ T_outer[:3, :3]
    return abs(winding_number(outer.vertices[outer.triangles] - point)) > 0.5
