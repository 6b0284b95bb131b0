"""requirements.txt is the one list of what the package needs, for pip, tools/ros-env and rosdep alike."""

import importlib.metadata
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
REQUIRED = re.findall(r"^\w.*", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
ROSDEP_KEYS = {"PyYAML": "python3-yaml", "xacro": "xacro"}  # the others are python3-<name>


def keys_on(distribution, kind):
    package = pytest.importorskip("catkin_pkg.package").parse_package(str(ROOT))
    package.evaluate_conditions({"ROS_DISTRO": distribution})
    return {each.name for each in getattr(package, f"{kind}_depends") if each.evaluated_condition}


def test_pip_and_ros_env_read_the_list(monkeypatch):
    assert [line for line in importlib.metadata.requires("poe_kinematics") if "extra" not in line] == REQUIRED
    monkeypatch.syspath_prepend(ROOT / "tools")
    assert ROOT / "requirements.txt" in runpy.run_path(str(ROOT / "tools/ros-env"))["REQUIREMENTS"]


@pytest.mark.parametrize("distribution", ["humble", "jazzy", "kilted"])
def test_rosdep_gets_all_of_it_and_a_cython_3(distribution):
    names = [re.match(r"[\w-]+", line)[0] for line in REQUIRED]
    assert {ROSDEP_KEYS.get(name, f"python3-{name}") for name in names} <= keys_on(distribution, "exec")
    cythons = {key for key in keys_on(distribution, "buildtool") if "cython" in key}
    assert cythons == {"python-cython-pip" if distribution == "humble" else "cython3"}
