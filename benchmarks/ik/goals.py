"""Other goals and options: a position alone, goals that are just missed, and a locked joint."""

from functools import partial

import geofikpy
import numpy as np
import roboticstoolbox as rtb

from benchmarks.robots import Robot, holds
from benchmarks.timing import Runner, heading, milliseconds, race, report, require
from poe_kinematics.types import Array


def position(name: str) -> None:
    robot = Robot(name)
    ets, mask = rtb.Robot.URDF(str(robot.urdf)).ets(end=robot.tip), np.array([1.0, 1, 1, 0, 0, 0])
    problems = list(zip(robot.targets, robot.seeds, strict=True))
    ours = Runner(lambda T, seed: robot.arm.ik(T, seed, "position"), problems)
    peer = Runner(lambda T, seed: ets.ik_LM(T, q0=seed, tol=1e-13, mask=mask), problems)
    race(ours, peer)
    reached = np.array([robot.fk(result.q) for result in ours.answers()])
    require(np.abs(reached - robot.targets)[:, :3, 3].max() < 1e-6, f"a position on {name}")
    report(f"{name}: ik, position / ik_LM with a mask", ours.median, peer.median, 1)


def just_missed(robot: Robot) -> Array:
    """Each target moves outwards, 2 cm at a time, and is kept at the first place that has no solution."""
    targets = np.array(robot.targets)
    outwards = targets[:, :3, 3] / np.linalg.norm(targets[:, :3, 3], axis=1, keepdims=True)
    while (is_solved := robot.arm.ik_batch(targets, robot.seeds).success).any():
        targets[is_solved, :3, 3] += 0.02 * outwards[is_solved]
    return targets


def near_misses(name: str) -> None:
    robot = Robot(name)
    solve = partial(robot.arm.ik_batch, seeds=robot.seeds, threads=1, explain=False)
    runs = [partial(solve, just_missed(robot)), partial(solve, np.array(robot.targets))]
    require(not runs[0]().success.any() and runs[1]().success.all(), f"explain=False on {name}")
    missed, solved = np.median([[milliseconds(run) for run in runs] for _ in range(15)], axis=0)
    report(f"{name}: ik_batch, explain=False, near misses / solved", missed, solved, 1.5)


def locked_joint() -> None:
    """The peer has its own tool frame, so each solves its own FK. It is fastest with lists."""
    robot = Robot("panda")
    arm, last = robot.arm, robot.arm.joint_names[-1]
    ours = Runner(
        lambda T, value: arm.ik_all(T, locked={last: value}),
        [(T, float(q[-1])) for T, q in zip(robot.targets, robot.goals, strict=True)],
    )
    poses = [np.array(geofikpy.franka_fk(q)) for q in robot.goals]
    peer = Runner(
        lambda r, R, value: geofikpy.franka_ik_q7(r, R, value),
        [
            (T[:3, 3].tolist(), T[:3, :3].ravel().tolist(), float(q[-1]))
            for T, q in zip(poses, robot.goals, strict=True)
        ],
    )
    race(ours, peer, rounds=50)
    require(all(map(holds, ours.answers(), robot.goals)), "ik_all with a locked joint")
    found = [holds(np.nan_to_num(rows), q) for (rows, _), q in zip(peer.answers(), robot.goals, strict=True)]
    note = f"peer complete {np.mean(found):.1%}"
    report("panda: ik_all, joint 7 locked anew / franka_ik_q7", ours.median, peer.median, 1.5, note)


def main() -> None:
    heading("Other goals: median µs a call")
    for name in ("ur5e", "panda", "so101"):
        position(name)
    for name in ("ur5e", "panda"):
        near_misses(name)
    locked_joint()
