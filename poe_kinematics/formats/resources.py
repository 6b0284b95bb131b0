"""Finding the files that a URDF names. Nothing is downloaded."""

import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from poe_kinematics.errors import ModelError
from poe_kinematics.model.figures import Folders


def find_resource(
    address: str, folder: Path | None = None, package_paths: Folders = (), option: str = "package_paths"
) -> Path:
    """The file at a package:// or file:// address, or at a path that counts from the URDF's folder.

    `option` is the name by which the user gives package_paths.
    """
    scheme, has_scheme, rest = address.partition("://")
    if has_scheme and scheme == "package":
        package, _, inside = rest.partition("/")
        places = [root / inside.lstrip("/") for root in _package_roots(package, folder, package_paths)]
        advice = f"source the workspace that has {package!r}, or give its folder as {option}"
    elif has_scheme and scheme != "file":
        raise ModelError(f"cannot open {address}: only package://, file:// and plain paths are read")
    else:
        path = Path(rest if has_scheme else address)
        if folder is None and not path.is_absolute():
            raise ModelError(f"cannot find {address}: a relative path needs a URDF that was read from a file")
        path = folder / path if folder else path
        places, advice = [path, Path(unquote(str(path)))], f"there is no file {path}"
    for place in places:
        if os.path.isfile(place):
            return place
    raise ModelError(f"cannot find {address}: {advice}")


def _package_roots(package: str, folder: Path | None, package_paths: Folders) -> Iterator[Path]:
    """Each folder searched may hold the package, or be it."""
    searched = [
        *(Path(path).expanduser().absolute() for path in package_paths),
        *(prefix / "share" for prefix in _listed_in("AMENT_PREFIX_PATH")),
        *_listed_in("ROS_PACKAGE_PATH"),
        *([folder, *folder.parents] if folder else []),
    ]
    for place in searched:
        yield place / package
        if place.name == package:
            yield place


def _listed_in(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
