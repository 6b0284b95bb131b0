"""The files that come with the package: its configs, and the package.xml that holds its version."""

import glob
import os
import site
import sys
from pathlib import Path
from xml.etree import ElementTree

from poe_kinematics.errors import InputError, KinematicsError, unknown_name


def robot_file(name: str) -> Path:
    """That file, or else the shipped config of that name."""
    if os.path.isfile(path := os.path.expanduser(name)):
        return Path(path)
    configs = shipped_configs()
    if found := configs.get(name.removesuffix(".yaml")):
        return found
    raise InputError(f"there is no file {path}, and {unknown_name('config', name, configs)}")


def shipped_configs() -> dict[str, Path]:
    """By name."""
    found = shipped_files("config/*.yaml")
    return dict(sorted({path.stem: path for path in reversed(found)}.items()))


def version() -> str:
    if manifests := shipped_files("package.xml"):
        return ElementTree.parse(manifests[0]).findtext("version", "")
    raise KinematicsError("the version is unknown: this installation has no share/poe_kinematics/package.xml")


def shipped_files(pattern: str) -> list[Path]:
    """Nearest first. Unlike Path.glob, glob passes over a folder that cannot be read, such as a home."""
    return [folder / name for folder in shares() for name in glob.glob(pattern, root_dir=folder)]


def shares() -> list[Path]:
    """Where the files may be, nearest first: in a checkout, or wherever pip or colcon has installed them."""
    package = Path(__file__).resolve().parents[1]
    ament = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    prefixes = [*map(str, package.parents[:5]), sys.prefix, site.getuserbase(), *ament]
    checkout = [package.parent] if os.path.isfile(package.parent / "package.xml") else []
    return checkout + [Path(prefix, "share", package.name) for prefix in prefixes]
