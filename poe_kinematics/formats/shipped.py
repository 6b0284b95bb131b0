"""The configs that come with the package."""

import os
import site
import sys
from pathlib import Path

from poe_kinematics.errors import InputError, unknown_name


def robot_file(name: str) -> Path:
    """That file, or else the shipped config of that name."""
    if os.path.isfile(path := os.path.expanduser(name)):
        return Path(path)
    configs = shipped_configs()
    if found := configs.get(name.removesuffix(".yaml")):
        return found
    raise InputError(f"there is no file {path}, and {unknown_name('config', name, configs)}")


def shipped_configs() -> dict[str, Path]:
    """By name: from a checkout, or from wherever pip or colcon has installed them."""
    package = Path(__file__).resolve().parents[1]
    ament = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    prefixes = [*map(str, package.parents[:5]), sys.prefix, site.getuserbase(), *ament]
    folders = [Path(prefix, "share", package.name, "config") for prefix in prefixes]
    if (package.parent / "package.xml").is_file():
        folders.insert(0, package.parent / "config")
    return {path.stem: path for folder in reversed(folders) for path in sorted(folder.glob("*.yaml"))}
