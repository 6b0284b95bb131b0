"""What import-linter cannot see: the imports of Cython files and stubs, and those of the root package."""

import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

import poe_kinematics

ROOT = Path(__file__).parents[2]
ALLOWED = "kernels", "errors", "types"
IMPORT = re.compile(r"^[ \t]*(?:from +(\S+) +)?c?import +(\([^)]*|[^#\n]*)", re.MULTILINE)


def imported(source, package):
    return [
        resolve_name(f"{module.removesuffix('.')}.{name}" if module else name, package)
        for module, listed in IMPORT.findall(source)
        for name in re.findall(r"([\w.*]+)(?: +as +\w+)?", listed)
    ]


def from_above(source, package):
    ours = [name for name in imported(source, package) if name.split(".")[0] == "poe_kinematics"]
    return [name for name in ours if name.removeprefix("poe_kinematics.").split(".")[0] not in ALLOWED]


@pytest.mark.parametrize("suffix", ["pyx", "pxd", "pyi"])
def test_no_kernel_imports_from_above(suffix):
    paths = sorted((ROOT / "poe_kinematics/kernels").rglob(f"*.{suffix}"))
    assert paths
    for path in paths:
        package = ".".join(path.parent.relative_to(ROOT).parts)
        assert not from_above(path.read_text(encoding="utf-8"), package), path


@pytest.mark.parametrize(
    "line",
    [
        "from poe_kinematics.model.lines import Line",
        "from poe_kinematics import errors, lie",
        "import numpy as np, poe_kinematics.chain as chain",
        "    from ...ik.result cimport (\n        Status\n    )",
        "from ... import lie",
    ],
)
def test_an_import_from_above_would_be_seen(line):
    assert len(from_above(line, "poe_kinematics.kernels.search")) == 1


def test_only_the_top_layer_imports_through_the_root_package():
    """The root gathers names from every layer, so it would be a way round them."""
    names = set(poe_kinematics.__all__) - {"lie"}
    gathered = {"poe_kinematics", *(f"poe_kinematics.{name}" for name in names)}
    for path in (ROOT / "poe_kinematics").rglob("*.py"):
        package = ".".join(path.parent.relative_to(ROOT).parts)
        if not package.startswith(("poe_kinematics.cli", "poe_kinematics.ros")):
            assert not gathered.intersection(imported(path.read_text(encoding="utf-8"), package)), path
