"""The coal library: importing it, and reading meshes with it. No other file imports coal."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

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


def read_mesh(path: Path, scale: Array) -> tuple[Array, NDArray[np.int64]]:
    """Its vertices in metres, and its triangles."""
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
    return points * file.scale(scale, np.ptp(points, axis=0)), triangles


def _gist(error: Exception) -> str:
    """coal's messages begin with the place in its own source."""
    return " ".join(str(error).rpartition("message:")[2].split())
