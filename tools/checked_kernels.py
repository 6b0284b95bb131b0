"""usage: python -m tools.checked_kernels PYTEST_ARGUMENT...

Builds the package under build/checked with bounds checks and sanitizers, and runs tests on that build.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build/checked"
LIBRARY = BUILD / "lib"
SUPPRESSIONS = ROOT / "tools/checked_kernels.supp"


def main(arguments: list[str]) -> None:
    build = ["build", f"--build-base={BUILD}", f"--build-lib={LIBRARY}", "build_ext", "--checked"]
    if subprocess.call([sys.executable, "setup.py", "--quiet", *build], cwd=ROOT):
        sys.exit("The checked build failed. It needs GCC, with libasan and libubsan.")
    options = [
        *("-p", "tools.checked_kernels"),
        "--override-ini=pythonpath=",  # or the checkout would come first
        "--capture=sys",  # a sanitizer ends the process, and a captured report would be lost with it
    ]
    os.execvpe("pytest", ["pytest", *options, *arguments], os.environ | sanitized_environment())


def sanitized_environment() -> dict[str, str]:
    return {
        "PYTHONPATH": os.pathsep.join([str(LIBRARY), str(ROOT), *sys.path]),
        # ASan must be loaded before all else, and needs the C++ runtime to pass on Pinocchio's exceptions.
        "LD_PRELOAD": f"{runtime('libasan.so')} {runtime('libstdc++.so')}",
        "PYTHONMALLOC": "malloc",  # ASan cannot see the ends of objects in Python's own pools
        # Python never frees everything. An abort makes pytest print the test that was running.
        "ASAN_OPTIONS": "detect_leaks=0:abort_on_error=1",
        "UBSAN_OPTIONS": f'halt_on_error=1:abort_on_error=1:suppressions="{SUPPRESSIONS}"',
    }


def runtime(name: str) -> str:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    return subprocess.check_output([*compiler, f"-print-file-name={name}"], text=True).strip()


def pytest_collection_finish() -> None:
    """In the tests' own process: an unchecked kernel would pass them all, and prove nothing."""
    for source in (ROOT / "poe_kinematics/kernels").rglob("*.pyx"):
        name = ".".join(source.relative_to(ROOT).with_suffix("").parts)
        kernel = Path(str(import_module(name).__file__))
        if not kernel.is_relative_to(LIBRARY) or b"__asan_init" not in kernel.read_bytes():
            raise pytest.UsageError(f"the tests would run {kernel}, which is not a checked kernel")


if __name__ == "__main__":
    main(sys.argv[1:])
