"""Paths beside their own ik_all calls."""

from functools import partial

import numpy as np

from benchmarks.robots import Robot
from benchmarks.timing import heading, milliseconds, peak_megabytes, report, require
from poe_kinematics.motion import follow_path


def main() -> None:
    robot = Robot("ur5e")
    arm = robot.arm
    ends = [-1.5, -1.4, 1.2, -1.0, 1.0, -2.0], [1.5, -0.9, 1.7, 0.2, 1.8, 2.0]
    poses, more_poses = (arm.fk(np.linspace(*ends, count)) for count in (1000, 10_000))
    short, long, one_by_one = (
        partial(follow_path, arm, poses),
        partial(follow_path, arm, more_poses),
        list(poses),
    )
    path = short()
    require(path.fraction == long().fraction == 1 and all(map(robot.reaches, path.q, poses)), "follow_path")
    runs = [lambda: [arm.ik_all(T) for T in one_by_one], short, long]
    calls, short_time, long_time = np.median([[milliseconds(run) for run in runs] for _ in range(21)], axis=0)
    heading("Paths on ur5e, with no start: ms, and MB")
    report("1,000 poses / their ik_all calls", short_time, calls, 5)
    report("10,000 poses / 1,000", long_time, short_time, 12)
    report("the same, memory", peak_megabytes(long), peak_megabytes(short), 12)
