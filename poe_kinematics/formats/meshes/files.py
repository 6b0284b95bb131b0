"""A mesh file, checked and made ready for coal or trimesh to read."""

import codecs
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

import numpy as np

from poe_kinematics.errors import ModelError, accessing
from poe_kinematics.formats.meshes.collada import Collada
from poe_kinematics.types import Array

LARGEST_MESH = 128 * 2**20  # bytes, which is 2.7 million triangles of binary STL
_OBJ_GROUPING = re.compile(rb"\s*(usemtl|mtllib|[ogl])\s")
_SPECK = 0.005  # metres across


class MeshFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self.faults():
            _check_is_whole(path)
            self.collada = Collada(path) if path.suffix.lower() == ".dae" else None

    def faults(self) -> AbstractContextManager[None]:
        return accessing(f"cannot read the mesh {self.path}")

    def for_coal(self) -> AbstractContextManager[Path]:
        """coal 3.0.3 misnumbers the vertices of a nested node, and of a node's second material."""
        if self.collada:
            return self._copy(self.collada.split())
        if self.path.suffix.lower() == ".obj":
            lines = self.path.read_bytes().removeprefix(codecs.BOM_UTF8).splitlines()
            return self._copy(b"".join(line + b"\n" for line in lines if not _OBJ_GROUPING.match(line)))
        return nullcontext(self.path)

    def for_trimesh(self, with_materials: bool) -> AbstractContextManager[Path]:
        return self._copy(self.collada.flat(with_materials)) if self.collada else nullcontext(self.path)

    @contextmanager
    def _copy(self, content: bytes) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, self.path.name)).write_bytes(content)
            yield copy

    def scale(self, given: Array, extent: Array) -> Array:
        """The URDF's scale, with COLLADA's unit. MoveIt ignores that unit, so some files make up for it."""
        metres = self.collada.metres if self.collada else 1.0
        if metres < 1 and np.linalg.norm(metres * given * extent) < _SPECK <= np.linalg.norm(given * extent):
            cause = f"its unit of {metres:g} m would leave only a speck, so it is not applied"
            warnings.warn(f"{self.path}: {cause}", stacklevel=1)
            return given
        return metres * given


def _check_is_whole(path: Path) -> None:
    if (size := path.stat().st_size) > LARGEST_MESH:
        raise ModelError(f"it is larger than {LARGEST_MESH // 2**20} MiB")
    with path.open("rb") as file:
        head = file.read(200)
        file.seek(max(size - 2000, 0))
        tail = file.read()
    if head.startswith(b"version https://git-lfs"):
        raise ModelError("it is only a pointer to the mesh; run `git lfs pull` in its clone")
    is_binary = size == 84 + 50 * int.from_bytes(head[80:84], "little")
    if (
        path.suffix.lower() == ".stl"
        and not is_binary
        and not re.search(rb"(?i)end\s?solid.*[\s\0\x1a]*\Z", tail)
    ):
        raise ModelError("it is cut short, or is not an STL file")
