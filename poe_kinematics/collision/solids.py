"""Shapes as the coal library and the kernels take them."""

import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.collision.coal_library import import_coal
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.kernels.collision.box_tree import BoxTree, around_cubes, around_mesh, around_primitive
from poe_kinematics.types import Array

_MOST_FOR_COAL = 300  # triangles: about a millisecond's building
_FEW_VERTICES = 256  # a look at so many takes less than a tree's first few boxes


class Solid:
    """A shape, with our tree of boxes and coal's geometry for it. Points are in the shape's own frame.

    coal holds the GIL while it builds a mesh. So a large one has no geometry, unless it is a link's, which
    is built once and for all. Cubes have none either. The trees alone measure these.
    """

    def __init__(self, shape: Shape, is_link: bool = False) -> None:
        self.shape, self.pose, self._is_link = shape, shape.pose, is_link
        self.corners: Array | None = None  # of the triangles of a mesh that coal has
        self.plane = np.array(shape.size) if shape.kind == "plane" else None  # a, b, c and d
        if shape.vertices is not None:
            self.geometry, self.tree, self.corners = _built_once(shape.vertices, shape.triangles, is_link)
            return
        size = shape.size if self.plane is None else (self.plane[:3], -self.plane[3])
        self.geometry = getattr(import_coal(), shape.kind.capitalize())(*size)
        self.geometry.computeLocalAABB()
        self.tree = around_primitive(shape.kind, shape.size)

    def __reduce__(self) -> tuple[type["Solid"], tuple[Shape, bool]]:
        return Solid, (self.shape, self._is_link)


class _Built(NamedTuple):
    geometry: Any
    tree: BoxTree
    corners: Array | None


_BUILT: dict[tuple[int, int], _Built] = {}


def _built_once(vertices: Array, triangles: NDArray[np.int64] | None, is_link: bool) -> _Built:
    """A moved shape has the very same read-only arrays. What is built from them lasts as long as they do."""
    key = id(vertices), id(triangles)
    if (built := _BUILT.get(key)) is None:
        built = _BUILT[key] = _build(vertices, triangles, is_link)
        for array in vertices, triangles:
            if array is not None:
                weakref.finalize(array, _BUILT.pop, key, None)
    return built


def _build(vertices: Array, triangles: NDArray[np.int64] | None, is_link: bool) -> _Built:
    if triangles is None:
        return _Built(None, around_cubes(vertices), None)
    tree = around_mesh(vertices, triangles, _outermost(vertices, is_link))
    if len(triangles) > _MOST_FOR_COAL and not is_link:
        return _Built(None, tree, None)
    geometry = import_coal().BVHModelOBBRSS()
    geometry.beginModel(len(triangles), len(vertices))
    geometry.addVertices(vertices.copy())
    geometry.addTriangles(triangles.copy())
    geometry.endModel()
    geometry.computeLocalAABB()
    return _Built(geometry, tree, vertices[triangles])


def _outermost(vertices: Array, is_link: bool) -> Array | None:
    """For the mesh's convex hull. An obstacle's is not worth the wait."""
    if len(vertices) <= _FEW_VERTICES:
        return vertices
    if not is_link:
        return None
    from scipy.spatial import ConvexHull, QhullError  # slow to import

    try:
        return vertices[ConvexHull(vertices).vertices]
    except QhullError:  # it is flat
        return None
