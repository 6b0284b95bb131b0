"""Shapes as the coal library takes them. No other file imports coal."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from poe_kinematics.collision.shapes import Shape
from poe_kinematics.errors import KinematicsError, ModelError
from poe_kinematics.formats.meshes.files import MeshFile
from poe_kinematics.types import Array


def import_coal() -> Any:
    try:
        import coal
    except ImportError as error:
        raise KinematicsError(
            f"collision checking needs the coal library ({error}): pip install coal, "
            "which is this package's extra 'collisions', or apt install ros-$ROS_DISTRO-coal"
        ) from None
    return coal


def read_mesh(path: Path, scale: Array, pose: Array) -> Shape:
    file = MeshFile(path)
    with file.faults(), file.for_coal() as readable:
        try:
            mesh = import_coal().MeshLoader().load(str(readable), np.ones(3))
        except (ValueError, RuntimeError) as error:
            raise ModelError(_gist(error).replace(str(readable), path.name)) from None
        if not mesh.num_tris:
            raise ModelError("it has no triangles")
        points = mesh.vertices()
        triangles = np.array([(t[0], t[1], t[2]) for t in map(mesh.tri_indices, range(mesh.num_tris))])
        if len(np.unique(triangles)) < len(points):  # the sign of coal's misnumbering
            raise ModelError("coal would lose some of its parts; save it as STL, OBJ or COLLADA")
    return Shape.mesh(points * file.scale(scale, np.ptp(points, axis=0)), triangles, pose)


def _gist(error: Exception) -> str:
    """coal's messages begin with the place in its own source."""
    return " ".join(str(error).rpartition("message:")[2].split())


class Solid:
    """A shape with coal's geometry for it, and a capsule around it. Points are in the shape's own frame."""

    def __init__(self, shape: Shape) -> None:
        coal = import_coal()
        self.pose = shape.pose
        self.own_point = np.array([0.0, 0, 0, 1])  # any point that belongs to it
        self.corners: Array | None = None  # of a mesh's triangles
        self.plane: Array | None = None  # a, b, c and d
        if shape.vertices is not None and shape.triangles is not None:
            self.corners = shape.vertices[shape.triangles]
            self.own_point[:3] = self.corners[0, 0]
            self.geometry = coal.BVHModelOBBRSS()
            self.geometry.beginModel(len(shape.triangles), len(shape.vertices))
            self.geometry.addVertices(shape.vertices.copy())
            self.geometry.addTriangles(shape.triangles.copy())
            self.geometry.endModel()
        elif shape.kind == "plane":
            *normal, offset = self.plane = np.array(shape.size)
            self.geometry = coal.Plane(np.array(normal), -offset)
            self.own_point[:3] = -offset * np.array(normal)
        else:
            self.geometry = getattr(coal, shape.kind.capitalize())(*shape.size)
        self.geometry.computeLocalAABB()
        self.radius = math.inf if shape.kind == "plane" else self.geometry.aabb_radius
        self._low, self._high = self.geometry.aabb_local.min_.copy(), self.geometry.aabb_local.max_.copy()
        self._start, self._span, self._thickness = self._bounding_capsule(shape)

    def capsule(self, T: Array) -> list[float]:
        """The start, span and radius of a capsule that holds the solid, when that is at T."""
        return [*T[:3, :3] @ self._start + T[:3, 3], *T[:3, :3] @ self._span, self._thickness]

    def box(self, T: Array) -> list[float]:
        """The three axes, centre and half sides of a box that holds the solid, when that is at T."""
        axes, centre, half = np.eye(3), self.own_point[:3], np.array([0, math.inf, math.inf])
        if self.plane is not None:
            axes = np.linalg.svd([self.plane[:3]])[2]  # the normal, and two directions across it
        else:
            centre, half = (self._low + self._high) / 2, (self._high - self._low) / 2
        return [*(axes @ T[:3, :3].T).ravel(), *T[:3, :3] @ centre + T[:3, 3], *half]

    def _bounding_capsule(self, shape: Shape) -> tuple[Array, Array, float]:
        if shape.kind == "plane":
            return np.zeros(3), np.zeros(3), math.inf
        if shape.kind in ("capsule", "cylinder", "cone"):
            span = np.array([0, 0, shape.size[1]])
            return -span / 2, span, shape.size[0]
        extent = self._high - self._low
        span = np.where(np.arange(3) == extent.argmax(), extent, 0)  # along the bounding box's longest side
        return (self._low + self._high - span) / 2, span, float(np.linalg.norm(extent - span)) / 2

    def surrounds(self, T_self: Array, other: "Solid", T_other: Array) -> bool:
        """Whether this is a mesh with the other inside it. To coal, a mesh is only its surface."""
        if self.corners is None or other.radius > 2 * self.radius:
            return False
        point = ((T_other @ other.own_point)[:3] - T_self[:3, 3]) @ T_self[:3, :3]
        if (point < self._low).any() or (point > self._high).any():
            return False
        return abs(_winding_number(self.corners - point)) > 0.5


def _winding_number(corners: Array) -> float:
    """The share of the view from the origin that the triangles fill: ±1 inside a surface, 0 outside."""
    a, b, c = (corners / (np.linalg.norm(corners, axis=2, keepdims=True) + 1e-300)).transpose(1, 0, 2)
    half_angles = np.arctan2((a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1))
    return float(half_angles.sum()) / (2 * math.pi)
