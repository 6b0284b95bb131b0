"""What it costs to build a chain, and how batches use threads and memory."""

import os
import subprocess
import sys
from functools import partial

import numpy as np

from benchmarks.robots import FOLDER, index, load
from benchmarks.timing import heading, milliseconds, report, require

# Each in a new process: ssik keeps what it has prepared, and a process has only one peak of memory.
SSIK_BUILD = """
import sys, time, ssik
start = time.perf_counter()
ssik.Manipulator.from_urdf(sys.argv[1], base="base_link", ee="tool0").prepare()
print(time.perf_counter() - start)
"""
MILLION = """
import numpy as np
from benchmarks.robots import load
def peak():
    return next(1024 * int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
arm = load("ur5e")
some = arm.fk(np.random.default_rng(0).uniform(arm.lower, arm.upper, (1000, 6)))
before = peak()
targets = np.tile(some, (1000, 1, 1))
batch = arm.ik_batch(targets)
assert batch.success.all()
print(peak() - before, targets.nbytes + sum(array.nbytes for array in vars(batch).values()))
"""


def in_new_process(program: str, *arguments: str) -> list[float]:
    command, environment = (
        [sys.executable, "-c", program, *arguments],
        os.environ | {"SSIK_DERIVATION_CACHE": ""},
    )
    return [float(word) for word in subprocess.check_output(command, env=environment).split()]


def main() -> None:
    heading("Building a chain from URDF: ms")
    peer = 1e3 * float(np.median([in_new_process(SSIK_BUILD, str(FOLDER / "ur5e.urdf")) for _ in range(3)]))
    ours = {name: float(np.median([milliseconds(partial(load, name)) for _ in range(3)])) for name in index()}
    slowest = max(ours, key=lambda name: ours[name])
    report("ur5e / ssik on ur5e", ours["ur5e"], peer, 0.1)
    report(f"the slowest, {slowest} / ssik on ur5e", ours[slowest], peer, 0.1)

    heading("Batches: ms, and MB")
    for name, count in [("ur5e", 100_000), ("fanuc_crx10ial", 5_000), ("panda", 5_000)]:
        arm = load(name)
        goals, seeds = np.random.default_rng(0).uniform(arm.lower, arm.upper, (2, count, arm.dof))
        solve = partial(arm.ik_batch, arm.fk(goals), seeds)
        require(solve(2).success.all() and (solve(2).q == solve(1).q).all(), f"ik_batch on {name}")
        two, one = np.median(
            [[milliseconds(partial(solve, threads)) for threads in (2, 1)] for _ in range(5)], axis=0
        )
        report(f"{name}: {count} poses, two threads / one", two, one, 0.6)
    used, needed = in_new_process(MILLION)
    report("ur5e: a million poses, memory / input and output", used / 1e6, needed / 1e6)
