"""Humble's Ubuntu 22.04: its Python and libraries from conda-forge, and the package built there by colcon."""

import shlex
import shutil

import pytest

from installing import attempt, library_tests, run

pytestmark = [
    pytest.mark.packaging,
    pytest.mark.skipif(not shutil.which("micromamba"), reason="micromamba brings Python 3.10 and NumPy 1.21"),
]

FROM_CONDA = "python=3.10", "numpy=1.21", "scipy=1.8", "pyyaml=5.4", "matplotlib-base", "pinocchio", "pip"
FROM_PIP = "Cython==0.29.28", "setuptools==59.6.0", "xacro==2.1.1", "numpy==1.21.*", "tqdm"
TOOLS = "colcon-ros", "colcon-python-setup-py", "pytest", "pytest-xdist", "distributed"


def test_the_build_names_the_cure_for_an_old_cython_and_then_the_librarys_tests_pass(checkout, tmp_path):
    system, workspace = tmp_path / "system", tmp_path / "workspace"
    python = system / "bin/python"
    options = "--yes", "--prefix", system, "--override-channels", "--channel", "conda-forge"
    run("micromamba", "create", *options, *FROM_CONDA, cwd=tmp_path)
    run(python, "-m", "pip", "install", "--no-compile", *FROM_PIP, *TOOLS, cwd=tmp_path)
    # Only for its meshes: what it depends on would replace NumPy.
    run(python, "-m", "pip", "install", "--no-compile", "--no-deps", "example-robot-data", cwd=tmp_path)
    shutil.copytree(checkout, workspace / "src/poe_kinematics")

    refused = attempt(system / "bin/colcon", "build", cwd=workspace)
    assert refused.returncode and "needs Cython 3, and this Python has 0.29.28" in refused.stderr
    (cure,) = [line for line in refused.stderr.splitlines() if "pip install" in line]
    run(*shlex.split(cure), cwd=workspace)
    run(system / "bin/colcon", "build", cwd=workspace)

    def sourced(*command):
        return run("sh", "-c", '. install/setup.sh && exec "$@"', "sh", *command, cwd=workspace)

    versions = (
        "import sys, numpy, scipy; print(sys.version[:4], numpy.__version__[:4], scipy.__version__[:3])"
    )
    assert sourced(python, "-c", versions) == "3.10 1.21 1.8\n"
    assert "wrist_3_joint" in sourced(
        "install/poe_kinematics/lib/poe_kinematics/poe-kinematics", "info", "ur5e"
    )
    print(sourced(python, "-m", "pytest", "--numprocesses=2", *library_tests(checkout, tmp_path)))
