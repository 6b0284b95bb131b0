"""A folder that cannot be read is passed over, on every search path."""

import os
import sys

from descriptions import package, write, xacro
from unprivileged import run_python

PROGRAM = """
import os, sys
from poe_kinematics.cli.main import main

assert not os.access(sys.argv[1], os.R_OK)
assert main(["convert", "panda"]) == 0
assert main(["info", sys.argv[2], "--package-path", sys.argv[1] + "/src", "--package-path", sys.argv[1]]) == 0
main(["--version"])
"""


def test_a_home_and_the_search_paths(tmp_path):
    locked, workspace = tmp_path / "clone/locked", tmp_path / "workspace"
    for share in locked / ".local/share", locked / "share", workspace / "share":
        (share / "poe_kinematics/config").mkdir(parents=True)
    (tmp_path / "clone/.git").mkdir()
    joint = '<joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint>'
    write(package(workspace / "parts", "parts") / "j.xacro", xacro('<link name="a"/><link name="b"/>', joint))
    arm = write(tmp_path / "clone/arm.xacro", xacro('<xacro:include filename="$(find parts)/j.xacro"/>'))
    paths = f"{locked}:{locked}/src:{workspace}"
    variables = {"HOME": str(locked), "AMENT_PREFIX_PATH": paths, "ROS_PACKAGE_PATH": paths}
    # A Python that was installed with --user still has to find its packages.
    variables["PYTHONPATH"] = os.pathsep.join(sys.path)
    for folder in locked, workspace / "share/poe_kinematics":
        folder.chmod(0)
    try:
        done = run_python("-c", PROGRAM, locked, arm, env=os.environ | variables)
    finally:
        for folder in locked, workspace / "share/poe_kinematics":
            folder.chmod(0o700)
    assert (done.returncode, done.stderr) == (0, "")
    assert "panda_joint7" in done.stdout
