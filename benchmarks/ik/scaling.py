"""What it costs to build a chain, and how batches use threads and memory."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.catalogue import NAMES, load
from benchmarks.tables import Row, compared, print_comparisons
from benchmarks.timing import milliseconds, require
from poe_kinematics import Chain

# Each in a new process: ssik keeps what it has prepared, and a process has only one peak of memory.
SSIK_BUILD = """
import sys, time, ssik
start = time.perf_counter()
ssik.Manipulator.from_urdf(sys.argv[1], base="base_link", ee="tool0").prepare()
print(time.perf_counter() - start)
"""
MILLION = """
import numpy as np
from poe_kinematics import Chain
def peak():
    return next(1024 * int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
arm = Chain.load("ur5e")
some = arm.fk(np.random.default_rng(0).uniform(arm.lower, arm.upper, (1000, 6)))
before = peak()
targets = np.tile(some, (1000, 1, 1))
batch = arm.ik_batch(targets)
assert batch.success.all()
print(peak() - before, targets.nbytes + sum(array.nbytes for array in vars(batch).values()))
"""


def in_new_process(program: str, *arguments: str) -> list[float]:
    command = [sys.executable, "-c", program, *arguments]
    environment = os.environ | {"SSIK_DERIVATION_CACHE": ""}
    return [float(word) for word in subprocess.check_output(command, env=environment).split()]


def building() -> Iterator[Row]:
    robots = {name: load(name, poses=1) for name in NAMES}
    peer = 1e3 * float(np.median([in_new_process(SSIK_BUILD, str(robots["ur5e"].urdf)) for _ in range(3)]))
    builds = [partial(Chain.from_urdf, robot.urdf, robot.base, robot.tip) for robot in robots.values()]
    ours = dict(zip(robots, milliseconds(*builds, rounds=3), strict=True))
    slowest = max(ours, key=ours.get)
    yield "Building ur5e from a URDF", *compared(ours["ur5e"], peer, "ms", 0.1), "ssik, uncached"
    yield f"The slowest arm, {slowest}", *compared(ours[slowest], peer, "ms", 0.1), "ssik on ur5e"


def batches() -> Iterator[Row]:
    for name, count in [("ur5e", 100_000), ("random_6r", 5_000), ("panda", 5_000)]:
        robot = load(name, count)
        solve = partial(robot.arm.ik_batch, np.array(robot.targets), robot.seeds)
        require(solve(2).success.all() and (solve(2).q == solve(1).q).all(), f"ik_batch on {name}")
        two, one = milliseconds(partial(solve, 2), partial(solve, 1), rounds=5)
        yield f"{count:,} poses of {name}, two threads", *compared(two, one, "ms", 0.6), "One thread"
    used, needed = in_new_process(MILLION)
    yield "A million poses, memory", *compared(used / 1e6, needed / 1e6, "MB"), "Input and output"


def main() -> None:
    print_comparisons("Chains and batches", [*building(), *batches()])
