"""Arms with no closed form, and redundant ones, beside Robotics Toolbox, TRAC-IK and ssik."""

from collections.abc import Callable
from typing import Any

import numpy as np
import roboticstoolbox as rtb
import ssik
from trac_ik import TracIK

from benchmarks.robots import Robot, check_all, holds
from benchmarks.timing import Runner, heading, race, report, require
from poe_kinematics.types import Array

PREBUILT = {
    "fanuc_crx10ial": "fanuc_crx10ial_ik",
    "kinova_jaco2": "jaco2_ik",
    "panda": "franka_panda_ik",
    "kuka_iiwa14": "iiwa14_ik",
}
# The most that ik may take from a random seed, as a share of ik_LM's time.
SEVEN_JOINTS = {
    "panda": 0.5,
    "kuka_iiwa14": 0.5,
    "kinova_gen3": 0.5,
    "xarm7": 0.5,
    "sawyer": 3,
    "abb_yumi": 3,
}


def single_solvers(robot: Robot, seeds: Array) -> dict[str, tuple[Runner, Callable[[Any], Array | None]]]:
    """Each peer that gives one solution, and how to read its answer."""
    ets = rtb.Robot.URDF(str(robot.urdf)).ets(end=robot.tip)
    trac = TracIK(robot.base, robot.tip, str(robot.urdf), epsilon=1e-7)
    problems = list(zip(robot.targets, seeds, strict=True))
    split = [(T[:3, 3], T[:3, :3], seed) for T, seed in problems]
    return {
        "ik_LM": (Runner(lambda T, seed: ets.ik_LM(T, q0=seed, tol=1e-13), problems), lambda found: found.q),
        "TRAC-IK": (Runner(trac.ik, split), lambda found: found),
    }


def quality(robot: Robot, answers: list[Array | None], seeds: Array) -> tuple[float, float]:
    """The share solved, and the share no farther from the seed than the solution that made the target."""
    solved, near = [], []
    for q, target, goal, seed in zip(answers, robot.targets, robot.goals, seeds, strict=True):
        solved.append(robot.reaches(q, target, 1e-5))
        near.append(solved[-1] and np.linalg.norm(q - seed) <= np.linalg.norm(goal - seed) + 1e-4)
    return float(np.mean(solved)), float(np.mean(near))


def compare(robot: Robot, call: str, ours: Runner, seeds: Array, limit: float) -> None:
    peers = single_solvers(robot, seeds)
    race(ours, *(runner for runner, _ in peers.values()), rounds=2)
    for peer, (runner, read) in peers.items():
        solved, near = quality(robot, [read(answer) for answer in runner.answers()], seeds)
        note = f"peer solved {solved:.1%}, near {near:.1%}"
        report(
            f"{robot.name}: {call} / {peer}",
            ours.median,
            runner.median,
            limit if peer == "ik_LM" else None,
            note,
        )
    report(f"{robot.name}: {call}, p99 / median", ours.p99, ours.median, 4)


def compare_with_ssik(robot: Robot) -> None:
    """Its prebuilt arms have their own base and zero pose, so each solves its own FK of the same joints."""
    if robot.name in PREBUILT:
        peer = ssik.Manipulator.from_prebuilt(PREBUILT[robot.name])
    else:
        peer = ssik.Manipulator.from_urdf(robot.urdf, base=robot.base, ee=robot.tip)
        peer.prepare()
    goals = robot.goals[:200]
    ours = Runner(robot.arm.ik_all, [(T,) for T in robot.targets[:200]])
    theirs = Runner(lambda T: peer.solve(T, enumerate_windings=False), [(peer.fk(q),) for q in goals])
    race(ours, theirs, rounds=2)
    found = [holds([s.q for s in answer], q) for answer, q in zip(theirs.answers(), goals, strict=True)]
    note = f"peer complete {np.mean(found):.1%}" if robot.arm.dof == 6 else "both give a sample"
    report(f"{robot.name}: ik_all / ssik", ours.median, theirs.median, note=note)


def main() -> None:
    heading("Six joints with no closed form: median µs a call")
    for name in ("fanuc_crx10ial", "kinova_jaco2", "ur_calibrated"):
        robot = Robot(name)
        ours = Runner(robot.arm.ik_all, list(zip(robot.targets, robot.seeds, strict=True)))
        require(check_all(robot, ours.answers()), f"ik_all on {name}")
        compare(robot, "ik_all", ours, robot.seeds, 1)
        compare_with_ssik(robot)

    heading("Seven joints: median µs a call")
    for name, most in SEVEN_JOINTS.items():
        robot = Robot(name)
        close_by = robot.goals + 0.01 * (robot.seeds - robot.goals)
        for call, seeds, limit in [
            ("ik, random seed", robot.seeds, most),
            ("ik, close seed", close_by, 0.33),
        ]:
            ours = Runner(robot.arm.ik, list(zip(robot.targets, seeds, strict=True)))
            solved, near = quality(robot, [result.q for result in ours.answers()], seeds)
            require(solved == 1 and near >= 0.99, f"{call} on {name}")
            print(f"  {name}: {call}: we solved {solved:.1%}, near {near:.1%}")
            compare(robot, call, ours, seeds, limit)
        if name in PREBUILT:
            compare_with_ssik(robot)
