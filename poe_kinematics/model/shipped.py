"""The configs that come with the package."""

import os
import site
import sys
from pathlib import Path


def shipped_configs() -> dict[str, Path]:
    """By name: from a checkout, or from wherever pip or colcon has installed them."""
    package = Path(__file__).resolve().parents[1]
    ament = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    prefixes = [*map(str, package.parents[:5]), sys.prefix, site.getuserbase(), *ament]
    folders = [Path(prefix, "share", package.name, "config") for prefix in prefixes]
    if (package.parent / "package.xml").is_file():
        folders.insert(0, package.parent / "config")
    return {path.stem: path for folder in reversed(folders) for path in sorted(folder.glob("*.yaml"))}
