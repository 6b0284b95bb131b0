"""A position alone, beside Robotics Toolbox; and goals that are just missed, beside those that are met."""

from functools import partial

import numpy as np

from benchmarks.ik.peers import ik_lm
from benchmarks.robots import Robot
from benchmarks.tables import compared, print_table
from benchmarks.timing import Runner, milliseconds, race, require
from poe_kinematics.types import Array

ARMS = ["ur5e", "panda", "so101"]


def position(robot: Robot) -> tuple[str, str]:
    problems = list(zip(robot.targets, robot.seeds, strict=True))
    ours = Runner(lambda T, seed: robot.arm.ik(T, seed, "position"), problems)
    peer = ik_lm(robot, robot.seeds, mask=np.array([1.0, 1, 1, 0, 0, 0]))
    race(ours, peer)
    for result, target in zip(ours.answers(), robot.targets, strict=True):
        require(robot.errors(result.q, target)[0] < 1e-6, f"a position on {robot.name}")
    return compared(ours.median, peer.median, "µs", 1)


def just_missed(robot: Robot) -> Array:
    """Each target moves outwards, 2 cm at a time, and is kept at the first place that has no solution."""
    targets = np.array(robot.targets)
    outwards = targets[:, :3, 3] / np.linalg.norm(targets[:, :3, 3], axis=1, keepdims=True)
    while (is_solved := robot.arm.ik_batch(targets, robot.seeds).success).any():
        targets[is_solved, :3, 3] += 0.02 * outwards[is_solved]
    return targets


def near_misses(robot: Robot) -> tuple[str, str]:
    solve = partial(robot.arm.ik_batch, seeds=robot.seeds, threads=1, explain=False)
    miss, meet = partial(solve, just_missed(robot)), partial(solve, np.array(robot.targets))
    require(not miss().success.any() and meet().success.all(), f"explain=False on {robot.name}")
    missed, met = 1e3 * np.array(milliseconds(miss, meet, rounds=15)) / len(robot.targets)
    return compared(missed, met, "µs", 1.5)


def main(robots: list[Robot]) -> None:
    print_table(
        ["Arm", "`ik` for a position", "÷ `ik_LM` with a mask", "A missed goal", "÷ a solved one"],
        ([robot.name, *position(robot), *near_misses(robot)] for robot in robots),
    )
