"""The shapes and masses of links, each in its link's frame."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.types import Array

Colour = tuple[int, int, int]
Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


class Mesh(NamedTuple):
    vertices: Array
    triangles: NDArray[np.integer]


class Figure(NamedTuple):
    kind: str  # box, sphere, cylinder, capsule or mesh
    size: Array  # the sides; the radius, and perhaps the length; or a mesh's scale
    pose: Array
    file: Path = Path()  # of a mesh
    colour: Colour | None = None
    mesh: Mesh | None = None  # in place of a file


Figures = Iterable[tuple[str, Callable[[], Figure]]]  # a link, and a call that may fail for that link alone


class Inertial(NamedTuple):
    inertia: Array  # 3×3, in the frame of the centre
    centre: Array  # the pose of the centre of mass
    mass: float
