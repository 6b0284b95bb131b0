"""A compiled model's geoms as plain data, and each as a figure."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from poe_kinematics import lie
from poe_kinematics.errors import ModelError
from poe_kinematics.formats.mjcf.mujoco_library import MjModel, pose_of, word_for
from poe_kinematics.formats.mjcf.names import Names, called
from poe_kinematics.model.figures import Colour, Figure, Mesh
from poe_kinematics.types import Array

_GROUND = 1000.0  # metres: the side of the cube that stands for all that is below a plane
_ELLIPSOID_POINTS = 1000
_UNSET_RGBA = 0.5, 0.5, 0.5, 1.0  # any other overrides the material's
_SHOWN_GROUPS = 3  # as in MuJoCo's viewer


class Geom(NamedTuple):
    what: str
    link: str
    kind: str
    size: Array  # MuJoCo's: radii and half lengths
    pose: Array
    mesh: Mesh | None = None
    colour: Colour | None = None  # None if it is not drawn

    def looks(self) -> Figure:
        if self.kind in ("box", "sphere", "capsule", "cylinder"):
            size = {"box": 2 * self.size, "sphere": self.size[:1]}.get(self.kind, self.size[:2] * [1, 2])
            return Figure(self.kind, size, self.pose, colour=self.colour)
        mesh = self.mesh
        if self.kind == "ellipsoid":
            mesh = Mesh(_around_a_ball().vertices * self.size, _around_a_ball().triangles)
        if mesh is None:
            raise ModelError(f"{self.what} is of the kind {self.kind}, which is not read")
        return Figure("mesh", np.ones(3), self.pose, colour=self.colour, mesh=mesh)

    def solid(self) -> Figure:
        """What MuJoCo collides: a mesh's convex hull, and the half-space below a plane."""
        if self.kind == "plane":
            return Figure("box", np.full(3, _GROUND), self.pose @ lie.exp([0, 0, 0, 0, 0, -_GROUND / 2]))
        if self.kind == "mesh" and self.mesh:
            return self.looks()._replace(mesh=_convex_hull(self.mesh.vertices, self.what))
        return self._replace(mesh=None).looks()


def geoms_of(m: MjModel, names: Names) -> list[Geom]:
    """Nothing in them refers to the compiled model, which its owner may go on to change."""

    @cache
    def mesh(number: int) -> Mesh:
        vertices = m.mesh_vert[m.mesh_vertadr[number] :][: m.mesh_vertnum[number]]
        return Mesh(vertices.copy(), m.mesh_face[m.mesh_faceadr[number] :][: m.mesh_facenum[number]].copy())

    geoms = []
    for geom in range(m.ngeom):
        what, kind = called("geom", m.geom(geom).name, geom), word_for("mjtGeom", m.geom_type[geom])
        link, pose = names.bodies[m.geom_bodyid[geom]], pose_of(m.geom_pos[geom], m.geom_quat[geom], what)
        own_mesh = mesh(m.geom_dataid[geom]) if kind in ("mesh", "sdf") else None
        colour = None if kind == "plane" else _colour(m, geom)  # a floor would hide what is below it
        geoms.append(Geom(what, link, kind, m.geom_size[geom].copy(), pose, own_mesh, colour))
    return geoms


def _colour(m: MjModel, geom: int) -> Colour | None:
    rgba, material = m.geom_rgba[geom], m.geom_matid[geom]
    if material >= 0 and tuple(rgba) == _UNSET_RGBA:
        rgba = m.mat_rgba[material]
    red, green, blue, alpha = (round(255 * share) for share in np.nan_to_num(rgba).clip(0, 1).tolist())
    return (red, green, blue) if alpha and m.geom_group[geom] < _SHOWN_GROUPS else None


def _convex_hull(points: Array, what: str) -> Mesh:
    """Its triangles all wind outwards, which makes it solid."""
    from scipy.spatial import ConvexHull, QhullError  # slow to import

    try:
        hull = ConvexHull(points)
    except QhullError:
        raise ModelError(f"the mesh of {what} is flat, and so has no convex hull") from None
    a, b, c = hull.points[hull.simplices.T]
    is_inwards = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=1, keepdims=True) < 0
    used, triangles = np.unique(
        np.where(is_inwards, hull.simplices[:, ::-1], hull.simplices), return_inverse=True
    )
    return Mesh(hull.points[used], triangles.reshape(-1, 3))


@cache
def _around_a_ball() -> Mesh:
    """A polyhedron that just holds the unit ball. Its corners lie on a Fibonacci spiral."""
    steps = np.arange(_ELLIPSOID_POINTS)
    z, turn = 1 - (2 * steps + 1) / _ELLIPSOID_POINTS, steps * math.pi * (3 - math.sqrt(5))
    across = np.sqrt(1 - z**2)
    points, triangles = _convex_hull(np.column_stack([across * np.cos(turn), across * np.sin(turn), z]), "")
    a, b, c = points[triangles.T]
    normals = np.cross(b - a, c - a)
    return Mesh(points / ((a * normals).sum(axis=1) / np.linalg.norm(normals, axis=1)).min(), triangles)
