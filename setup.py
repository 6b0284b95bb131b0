"""Builds the package for both pip and colcon (ament_python)."""

import multiprocessing
import os
import shlex
import subprocess
import sys
import sysconfig
from functools import cache
from glob import glob
from pathlib import Path
from typing import ClassVar
from xml.etree import ElementTree

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "poe_kinematics"
REQUIREMENTS = Path(__file__).resolve().with_name("requirements.txt")  # colcon may run a link to this file
CYTHON_DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "binding": False,  # plain C functions, which the interpreter calls faster
}
# Cython checks only Python's sequences and typed buffers. The sanitizers check C arrays and pointers.
CHECKED_DIRECTIVES = CYTHON_DIRECTIVES | {"boundscheck": True, "initializedcheck": True, "nonecheck": True}
SANITIZERS = "-fsanitize=address,undefined,bounds-strict,float-cast-overflow"
# Cython's "safe macros" index a tuple's items, which CPython declares as an array of one.
CHECKED_FLAGS = [SANITIZERS, "-O1", "-g1", "-w", "-fno-wrapv", "-DCYTHON_ASSUME_SAFE_MACROS=0"]


class BuildKernels(build_ext):
    """Runs Cython at build time only, since colcon also executes this file just to read its metadata."""

    user_options: ClassVar = [*build_ext.user_options, ("checked", None, "add bounds checks; needs GCC")]
    checked = False

    def run(self) -> None:
        check_cython()
        import numpy
        from Cython.Build import cythonize

        self.parallel = self.parallel or os.cpu_count()
        translated = cythonize(
            self.extensions,
            build_dir=os.path.join(self.build_temp, "cython"),
            compiler_directives=CHECKED_DIRECTIVES if self.checked else CYTHON_DIRECTIVES,
            emit_linenums=self.checked,  # so that a fault is reported at its line of the .pyx
            force=self.force,
            # Workers that are not forked would each run this file again.
            nthreads=self.parallel if multiprocessing.get_start_method() == "fork" else 0,
        )
        for kernel, in_c in zip(self.extensions, translated, strict=True):
            kernel.sources, kernel.depends = in_c.sources, in_c.depends
            kernel.include_dirs = [*in_c.include_dirs, numpy.get_include()]
            if self.checked:
                kernel.extra_compile_args, kernel.extra_link_args = CHECKED_FLAGS, [SANITIZERS]
        super().run()


def check_cython() -> None:
    """Ubuntu 22.04 and Debian 12 have 0.29, which would end in a syntax error."""
    try:
        from Cython import __version__ as version
    except ImportError:
        version = "0"
    if int(version.split(".")[0]) < 3:
        found = "none" if version == "0" else version
        raise SystemExit(
            f"error: {PACKAGE} needs Cython 3, and this Python has {found}. Run this, and build again:\n"
            f"    {shlex.quote(sys.executable)} -m pip install --upgrade 'Cython>=3,<4'"
        )


@cache
def inlining_flags() -> list[str]:
    """The kernels are many small functions and short loops. GCC would leave some of both as calls."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    try:
        is_gcc = b"Free Software Foundation" in subprocess.check_output([*compiler, "--version"])
    except (OSError, subprocess.CalledProcessError):  # the build will say so, if it comes to one
        is_gcc = False
    limits = ["--param=max-inline-insns-auto=400", "--param=max-inline-insns-single=1000"]
    return [*limits, "-fno-tree-loop-distribute-patterns"] if is_gcc else []


def kernel_extension(source: str) -> Extension:
    return Extension(
        source.removesuffix(".pyx").replace(os.sep, "."),
        [source],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        extra_compile_args=[
            "-O3",
            "-g0",
            "-fno-math-errno",
            "-fno-trapping-math",
            "-fno-wrapv",
            *inlining_flags(),
        ],
    )


setup(
    name=PACKAGE,
    version=ElementTree.parse("package.xml").findtext("version"),
    description="Forward and inverse kinematics from screw axes, as a library and a ROS 2 node",
    maintainer="Poekinematics maintainers",
    maintainer_email="maintainers@users.noreply.poekinematics.example",
    license="Apache-2.0",
    python_requires=">=3.10",
    install_requires=[line for line in REQUIREMENTS.read_text().splitlines() if not line.startswith("#")],
    extras_require={
        "collisions": ["coal"],
        "mujoco": ["mujoco>=3.3"],
        "plot": ["matplotlib"],
        "view": ["viser>=1.1", "trimesh", "pycollada"],
    },
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={"": ["py.typed", "*.pyi"]},
    ext_modules=[
        kernel_extension(source) for source in sorted(glob(f"{PACKAGE}/kernels/**/*.pyx", recursive=True))
    ],
    cmdclass={"build_ext": BuildKernels},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/config", sorted(glob("config/*"))),
        (f"share/{PACKAGE}/launch", sorted(glob("launch/*.launch.py"))),
    ],
    entry_points={
        "console_scripts": [
            f"poe-kinematics = {PACKAGE}.cli.main:main",
            f"kinematics_node = {PACKAGE}.ros.node:main",
            f"execution_node = {PACKAGE}.ros.execution.node:main",
            f"demo_motion = {PACKAGE}.ros.demo_motion:main",
            f"record_joints = {PACKAGE}.ros.recorder.main:main",
        ]
    },
    zip_safe=False,
)
