"""What the tests that install the package into a clean environment share."""

import os
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
NEED_ROS_OR_THE_SOURCE = (
    "ros",
    "tooling/test_benchmarks.py",
    "tooling/test_imports.py",
    "tooling/test_requirements.py",
)


def attempt(*command, cwd):
    """With none of the variables through which the checkout or a sourced ROS could be found."""
    leaks = "PYTHON", "AMENT_", "COLCON_", "GIT_", "LD_LIBRARY_PATH", "VIRTUAL_ENV"
    clean = {name: value for name, value in os.environ.items() if not name.startswith(leaks)}
    return subprocess.run(list(map(str, command)), cwd=cwd, env=clean, capture_output=True, text=True)


def run(*command, cwd):
    done = attempt(*command, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def library_tests(checkout, folder, left_out=()):
    """pytest's arguments for a copy of the tests, beside which there is no source to import by mistake."""
    suite = shutil.copytree(checkout, folder / "suite", ignore=shutil.ignore_patterns("poe_kinematics"))
    ignored = [f"--ignore={suite / 'test' / name}" for name in (*NEED_ROS_OR_THE_SOURCE, *left_out)]
    return ["--quiet", *ignored, suite / "test"]
