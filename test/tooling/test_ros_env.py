"""tools/ros-env on a machine that lacks something."""

import os
import shutil
import subprocess
import sys
from pathlib import Path


def test_missing_system_tools_are_named_before_anything_is_installed(tmp_path):
    tools = shutil.copytree(Path(__file__).parents[2] / "tools", tmp_path / "tools")
    bare_machine = os.environ | {"PATH": str(tmp_path)}
    outcome = subprocess.run(
        [sys.executable, tools / "ros-env", "true"], env=bare_machine, capture_output=True, text=True
    )
    assert outcome.returncode == 1
    (line,) = outcome.stderr.splitlines()
    assert all(tool in line for tool in ("make", "a C compiler", "a C++ compiler"))
    assert not list(tmp_path.glob(".ros-env/*/venv"))
