"""A wheel, an sdist and a git URL each install into a clean environment, and work there."""

import json
import sys
import sysconfig
import venv
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import CONFIGS, assert_close, configured, reaches, reference_fk, sample
from installing import ROOT, library_tests, run

pytestmark = pytest.mark.packaging

# What Ubuntu 24.04, and so ROS 2 Jazzy, builds and runs the package with.
OLD_LIBRARIES = "numpy==1.26.4", "scipy==1.11.4"
OLD_BUILD_TOOLS = "Cython==3.0.8", "setuptools==68.1.2", "wheel==0.42.0"
OLD_PINOCCHIO = "pin==2.7.0"  # later ones need NumPy 2, as coal does
NEED_COAL = "collision", "motion/moves", "meshed_robots.py", "workcells.py", "test_docs.py"
NEED_COAL += "motion/cartesian/test_path_obstacles.py", "motion/servo/test_jog_obstacles.py"
NEED_COAL += "motion/cartesian/test_clamps.py", "motion/trees", "ik/tree/test_whole_robots.py"
NEED_COAL += "motion/servo/test_disobedient_arms.py", "motion/servo/test_promises.py"

# The platform's height above the base, at these joint values.
MECHANISMS = {"stewart": ([0.68572] * 6, 0.6), "delta": ([0.0] * 3, -np.sqrt(0.7**2 - 0.45**2))}
ARMS = sorted({path.stem for path in CONFIGS.glob("*.yaml")} - MECHANISMS.keys())
MECHANISM_FK = """
import json, sys
from poe_kinematics.formats.config import read_config
from poe_kinematics.formats.shipped import shipped_configs
from poe_kinematics.parallel.config import parallel_from_parameters
model = parallel_from_parameters(read_config(shipped_configs()[sys.argv[1]]))
print(model.fk(json.loads(sys.argv[2]), model.home_pose)[:3, 3].tolist())
"""


class Environment:
    def __init__(self, folder, numpy):
        if numpy == "1.26" and sys.version_info >= (3, 13):
            pytest.skip("NumPy 1.26 ends with Python 3.12")
        self.folder, self.numpy = folder, numpy
        venv.create(folder, symlinks=True, with_pip=True)

    def run(self, program, *arguments):
        return run(self.folder / "bin" / program, *arguments, cwd=self.folder)

    def install(self, *arguments):
        self.run("pip", "install", "--no-compile", *arguments)
        return self


@pytest.fixture(scope="module")
def archives(checkout, tmp_path_factory):
    """The sdist, and the wheel that is built from it against NumPy 2."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", f"--outdir={folder}", cwd=checkout)
    return folder


@pytest.fixture(scope="module")
def wheel_on_numpy_2(archives, tmp_path_factory):
    (wheel,) = archives.glob("*.whl")
    return Environment(tmp_path_factory.mktemp("wheel"), numpy="2").install(wheel)


@pytest.fixture(scope="module")
def wheel_on_numpy_1(archives, tmp_path_factory):
    (wheel,) = archives.glob("*.whl")
    return Environment(tmp_path_factory.mktemp("wheel"), numpy="1.26").install(wheel, *OLD_LIBRARIES)


@pytest.fixture(scope="module")
def sdist_on_numpy_1(archives, tmp_path_factory):
    """Compiled against what is installed, as colcon does it."""
    (sdist,) = archives.glob("*.tar.gz")
    environment = Environment(tmp_path_factory.mktemp("sdist"), numpy="1.26")
    environment.install(*OLD_LIBRARIES, *OLD_BUILD_TOOLS)
    return environment.install("--no-build-isolation", "--no-cache-dir", sdist)


@pytest.fixture(scope="module")
def git_url_on_numpy_2(checkout, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("git"), numpy="2")
    return environment.install(f"git+{checkout.as_uri()}")


@pytest.fixture(params=["wheel_on_numpy_2", "wheel_on_numpy_1", "sdist_on_numpy_1", "git_url_on_numpy_2"])
def installed(request):
    return request.getfixturevalue(request.param)


def test_it_has_the_numpy_that_it_is_named_for_and_all_that_it_requires(installed):
    version = installed.run("python", "-c", "import numpy; print(numpy.__version__)")
    assert version.startswith(f"{installed.numpy}.")
    installed.run("pip", "check")


def test_every_file_is_installed(installed, checkout):
    def names(folder, *patterns):
        return {path.relative_to(folder) for pattern in patterns for path in folder.glob(pattern)}

    found = installed.run("python", "-c", "import poe_kinematics; print(poe_kinematics.__path__[0])")
    package, source = Path(found.strip()), checkout / "poe_kinematics"
    assert package.is_relative_to(installed.folder)
    python = "**/*.py", "**/*.pyi", "py.typed"
    assert names(package, *python) == names(source, *python)
    suffix = sysconfig.get_config_var("EXT_SUFFIX")
    assert names(package, "**/*.so") == {path.with_suffix(suffix) for path in names(source, "**/*.pyx")}
    shared = "package.xml", "config/*", "launch/*"
    assert names(installed.folder / "share/poe_kinematics", *shared) == names(checkout, *shared)


def test_the_command_and_pip_report_the_version_in_package_xml(installed):
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert installed.run("poe-kinematics", "--version") == f"poe-kinematics {version}\n"
    assert f"Version: {version}\n" in installed.run("pip", "show", "poe_kinematics")


@pytest.mark.parametrize("config", ARMS)
def test_the_command_solves_each_shipped_arm(installed, config, rng):
    arm = configured(config)
    target = reference_fk(arm, sample(arm, rng))
    goal = ["--position", *target[:3, 3], "--quaternion", *Rotation.from_matrix(target[:3, :3]).as_quat()]
    answer = json.loads(installed.run("poe-kinematics", "ik", config, *goal, "--json"))
    assert reaches(arm, np.array(answer["q"]), target)


@pytest.mark.parametrize("config", MECHANISMS)
def test_the_library_solves_each_shipped_mechanism(installed, config):
    q, height = MECHANISMS[config]
    assert_close(json.loads(installed.run("python", "-c", MECHANISM_FK, config, q)), [0, 0, height], 1e-4)


def test_the_command_writes_a_urdf_and_reads_it_as_xacro(installed):
    installed.run("poe-kinematics", "convert", "planar_2r", "--to", "urdf", "-o", "arm.xacro")
    pose = json.loads(installed.run("poe-kinematics", "fk", "arm.xacro", "--joints", "pi/2", "0", "--json"))
    assert_close(pose["position"], [0, 1.8, 0])


def test_the_librarys_tests_pass_on_the_wheel_with_numpy_1(wheel_on_numpy_1, checkout):
    wheel_on_numpy_1.install("pytest", "distributed", "matplotlib", OLD_PINOCCHIO, *OLD_LIBRARIES)
    print(wheel_on_numpy_1.run("pytest", *library_tests(checkout, wheel_on_numpy_1.folder, NEED_COAL)))
