"""A model → a file, in the format that its name asks for."""

import os
from pathlib import Path

from poe_kinematics.errors import InputError
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.urdf.files import packages_around
from poe_kinematics.formats.urdf.rewrite import rewritten_urdf
from poe_kinematics.formats.write_config import config_holding_urdf, config_of
from poe_kinematics.formats.write_tree import urdf_of_tree
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.formats.writing import write_file
from poe_kinematics.model.model import Model

FORMATS = {".yaml": "yaml", ".yml": "yaml", ".urdf": "urdf"}


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Unlike a screw table, this YAML loses nothing of a URDF."""
    file = Path(os.path.expanduser(path))
    if (kind := FORMATS.get(file.suffix.lower())) is None:
        raise InputError(f"the name of {os.fspath(path)!r} must end in one of {', '.join(FORMATS)}")
    if kind == "yaml" and model.tree.foreign_links:
        text = config_holding_urdf(model, lambda held: _whole_urdf(held, file, Packages()))
    else:
        text = text_of(model, kind, file)
    write_file(file, text.encode())


def text_of(model: Model, kind: str, path: Path | None) -> str:
    """A screw table or a URDF, to be saved at this path. With none, it may end up anywhere."""
    if kind == "yaml":
        return config_of(model)
    if not model.tree.foreign_links:
        return urdf_of(model)
    return _whole_urdf(model, path, packages_around(path) if path else Packages())


def _whole_urdf(model: Model, path: Path | None, seen_from: Packages) -> str:
    """An MJCF's meshes are written too, into a folder beside the file."""
    if model.bodies.description:
        return rewritten_urdf(model, seen_from)
    if path is None or (path.exists() and not path.is_file()):  # such as a pipe
        return urdf_of_tree(model, None)
    return urdf_of_tree(model, path.resolve().with_name(f"{path.stem}_meshes"))
