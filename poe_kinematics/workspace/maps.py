"""A surveyed grid, and its file."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.errors import InputError, KinematicsError
from poe_kinematics.formats.writing import write_file
from poe_kinematics.types import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
MOST_POINTS = 100_000_000


@dataclass(frozen=True, eq=False)
class WorkspaceMap:
    """`reachable` and `dexterity` are indexed [x, y, z]."""

    x: Array
    y: Array
    z: Array
    reachable: NDArray[np.bool_]
    dexterity: Array  # the share of the orientations
    orientations: int
    goal: str
    frame: str

    @property
    def dextrous(self) -> NDArray[np.bool_]:
        return self.dexterity == 1

    def reachable_points(self) -> Array:
        """(k, 3), in the order of dexterity[reachable]."""
        i, j, k = np.nonzero(self.reachable)
        return np.column_stack([self.x[i], self.y[j], self.z[k]])

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .npz, under exactly this name."""
        archive = io.BytesIO()
        np.savez_compressed(archive, format=FORMAT, **vars(self))
        write_file(path, archive.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> WorkspaceMap:
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > 18 * MOST_POINTS:
                    raise ValueError(f"it has more than {MOST_POINTS} points")
            with np.load(path, allow_pickle=False) as saved:
                if saved["format"] != FORMAT:
                    raise ValueError(f"it has format {saved['format']}, and this version reads {FORMAT}")
                values = [saved[field.name] for field in fields(cls)]
            loaded = cls(*(value.item() if value.ndim == 0 else value for value in values))
            shape = len(loaded.x), len(loaded.y), len(loaded.z)
            if (
                not loaded.reachable.shape == loaded.dexterity.shape == shape
                or loaded.reachable.dtype != bool
            ):
                raise ValueError("its arrays do not fit its grid")
        except (
            OSError,
            ValueError,
            KeyError,
            TypeError,
            AttributeError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise InputError(f"cannot read {path} as a workspace map: {error}") from None
        return loaded

    def plot(self) -> Figure:
        """A slice as a picture, or a volume as points with its near quarter cut away."""
        try:
            from poe_kinematics.workspace.plot import plot_grid
        except ModuleNotFoundError as error:
            raise KinematicsError(
                f'plotting needs {error.name}: in the clone, pip install ".[plot]"'
            ) from None
        return plot_grid([self.x, self.y, self.z], self.reachable, self.dexterity, self.orientations)
