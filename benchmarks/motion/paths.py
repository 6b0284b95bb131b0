"""Paths beside their own ik_all calls."""

from functools import partial

import numpy as np

from benchmarks.catalogue import load
from benchmarks.tables import compared, print_comparisons
from benchmarks.timing import milliseconds, peak_megabytes, require
from poe_kinematics.motion import follow_path


def main() -> None:
    robot = load("ur5e")
    arm = robot.arm
    ends = [-1.5, -1.4, 1.2, -1.0, 1.0, -2.0], [1.5, -0.9, 1.7, 0.2, 1.8, 2.0]
    poses, more_poses = (arm.fk(np.linspace(*ends, count)) for count in (1000, 10_000))
    short, long = partial(follow_path, arm, poses), partial(follow_path, arm, more_poses)
    path, one_by_one = short(), list(poses)
    require(path.fraction == long().fraction == 1 and all(map(robot.reaches, path.q, poses)), "follow_path")
    calls, short_ms, long_ms = milliseconds(
        lambda: [arm.ik_all(T) for T in one_by_one], short, long, rounds=21
    )
    rows = [
        ("1,000 poses, no start", *compared(short_ms, calls, "ms", 5), "Their `ik_all` calls"),
        ("10,000 poses", *compared(long_ms, short_ms, "ms", 12), "1,000"),
        ("Their memory", *compared(peak_megabytes(long), peak_megabytes(short), "MB", 12), "1,000"),
    ]
    print_comparisons("`follow_path` on ur5e", rows)
