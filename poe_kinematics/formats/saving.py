"""A model → a file, in the format that its name asks for."""

import os
from pathlib import Path

from poe_kinematics.errors import InputError
from poe_kinematics.formats.write_config import config_of
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.formats.writing import write_file
from poe_kinematics.model.model import Model

WRITERS = {"yaml": config_of, "urdf": urdf_of}
FORMATS = {".yaml": "yaml", ".yml": "yaml", ".urdf": "urdf"}


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    if (name := FORMATS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"the name of {os.fspath(path)!r} must end in one of {', '.join(FORMATS)}")
    write_file(path, WRITERS[name](model).encode())
