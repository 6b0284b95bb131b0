"""The shapes of links and obstacles, as plain data."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poe_kinematics.collision.coal_library import read_mesh
from poe_kinematics.errors import InputError
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.types import Array

_LARGEST_LIKELY = 20.0  # metres: a mesh that is longer was probably drawn in millimetres


@dataclass(frozen=True, eq=False)
class Shape:
    """Use one of the class methods. A solid is centred on its pose, with its length along z.

    >>> Shape.cylinder(radius=0.1, length=0.5).size
    (0.1, 0.5)
    """

    kind: str
    size: tuple[float, ...]
    pose: Array  # in the frame of whatever holds the shape
    vertices: Array | None = None  # of a mesh; or the rows of `cubes`
    triangles: NDArray[np.int64] | None = None

    @classmethod
    def box(cls, size_xyz: ArrayLike, pose: ArrayLike | None = None) -> Shape:
        return cls("box", _lengths(size_xyz, 3, "a box's size"), _pose(pose))

    @classmethod
    def sphere(cls, radius: float, pose: ArrayLike | None = None) -> Shape:
        return cls("sphere", _lengths([radius], 1, "a sphere's radius"), _pose(pose))

    @classmethod
    def cylinder(cls, radius: float, length: float, pose: ArrayLike | None = None) -> Shape:
        return cls("cylinder", _lengths([radius, length], 2, "a cylinder's radius and length"), _pose(pose))

    @classmethod
    def cone(cls, radius: float, length: float, pose: ArrayLike | None = None) -> Shape:
        """Its point is at z = length / 2."""
        return cls("cone", _lengths([radius, length], 2, "a cone's radius and length"), _pose(pose))

    @classmethod
    def capsule(cls, radius: float, length: float, pose: ArrayLike | None = None) -> Shape:
        """The length is between the centres of its round ends."""
        return cls("capsule", _lengths([radius, length], 2, "a capsule's radius and length"), _pose(pose))

    @classmethod
    def mesh(cls, vertices: ArrayLike, triangles: ArrayLike, pose: ArrayLike | None = None) -> Shape:
        """(n, 3) points, and (m, 3) indices into them."""
        points = _finite(vertices, (-1, 3), "a mesh's vertices")
        corners = _finite(triangles, (-1, 3), "a mesh's triangles")
        if (corners % 1).any() or corners.min() < 0 or corners.max() >= len(points):
            raise InputError(f"a mesh's triangles must be whole numbers from 0 to {len(points) - 1}")
        indices = corners.astype(np.int64)
        indices.flags.writeable = False
        return cls("mesh", (), _pose(pose), points, indices)

    @classmethod
    def load(cls, file: str | os.PathLike[str], scale: ArrayLike = 1, pose: ArrayLike | None = None) -> Shape:
        """A mesh from an STL, OBJ or COLLADA file. `scale` is one factor or three: 0.001 for millimetres."""
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"a mesh's file must be a path, not {file!r:.80}")
        factors = real_array(scale, "a mesh's scale")
        if factors.shape not in ((), (3,)) or not factors.all():
            raise InputError(f"a mesh's scale must be one number or three, and not zero; it is {scale!r:.80}")
        vertices, triangles = read_mesh(Path(os.path.expanduser(file)), factors * np.ones(3))
        if (factors == 1).all() and (length := np.ptp(vertices, axis=0).max()) > _LARGEST_LIKELY:
            warnings.warn(f"{file} is {length:g} m long; for millimetres, give scale=0.001", stacklevel=2)
        return cls.mesh(vertices, triangles, pose)

    @classmethod
    def plane(cls, coefficients_abcd: ArrayLike, pose: ArrayLike | None = None) -> Shape:
        """The endless sheet ax + by + cz + d = 0. Both of its sides are free."""
        abcd = _finite(coefficients_abcd, (4,), "a plane's coefficients")
        if (length := np.linalg.norm(abcd[:3])) < 1e-30:
            raise InputError("a plane's normal (a, b, c) must not be zero")
        return cls("plane", tuple((abcd / length).tolist()), _pose(pose))

    def moved(self, T: ArrayLike) -> Shape:
        """The same shape at T @ pose."""
        return replace(self, pose=_pose(_pose(T) @ self.pose))


def cubes(rows: ArrayLike, pose: ArrayLike | None = None) -> Shape:
    """Solid cubes along the pose's axes, as in an octomap. Each row, if any, is a centre and an edge."""
    table = real_array(rows, "cubes")
    if table.shape == (0, 4):
        return Shape("cubes", (), _pose(pose), np.empty((0, 4)))
    table = _finite(table, (-1, 4), "the centres and edges of cubes")
    if (shortest := table[:, 3].min()) <= 0:
        raise InputError(f"a cube's edge must be above zero, not {shortest:g}")
    return Shape("cubes", (), _pose(pose), table)


def have_equal_arrays(a: Shape, b: Shape) -> bool:
    """Whether they are the same mesh or the same cubes, or both have none."""
    arrays: list[Any] = [(a.vertices, b.vertices), (a.triangles, b.triangles)]
    return all(np.array_equal(*both) for both in arrays)


def _finite(values: ArrayLike, shape: tuple[int, ...], what: str) -> Array:
    """A read-only copy. In the shape, -1 stands for any count but zero."""
    array = real_array(values, what).copy()
    fits = array.ndim == len(shape) and all(n in (-1, m) for n, m in zip(shape, array.shape, strict=True))
    if not (fits and array.size and -LARGEST_NUMBER <= array.min() <= array.max() <= LARGEST_NUMBER):
        count = "×".join(map(str, shape)).replace("-1", "n")
        noun = "a number" if count == "1" else f"{count} numbers"
        raise InputError(f"{what} must be {noun} within ±{LARGEST_NUMBER:g}, not {values!r:.80}")
    array.flags.writeable = False
    return array


def _lengths(values: ArrayLike, count: int, what: str) -> tuple[float, ...]:
    lengths = _finite(values, (count,), what).tolist()
    if min(lengths) <= 0:
        raise InputError(f"{what} must be above zero, not {', '.join(f'{x:g}' for x in lengths)}")
    return tuple(lengths)


def _pose(pose: ArrayLike | None) -> Array:
    what = "a shape's pose"
    return _finite(np.eye(4) if pose is None else rigid_pose(pose, what), (4, 4), what)
