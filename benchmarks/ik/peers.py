"""The peers that find one solution from a seed."""

from typing import Any

import roboticstoolbox as rtb
from trac_ik import TracIK

from benchmarks.robots import Robot
from benchmarks.timing import Runner, require
from poe_kinematics.types import Array


def ik_lm(robot: Robot, seeds: Array, **options: Any) -> Runner:
    """Robotics Toolbox's Levenberg–Marquardt, in C++. Its `tol` bounds half the squared error."""
    ets = rtb.Robot.URDF(str(robot.urdf)).ets(end=robot.tip)
    problems = list(zip(robot.targets, seeds, strict=True))
    runner = Runner(lambda T, seed: ets.ik_LM(T, q0=seed, tol=1e-13, **options).q, problems)
    return checked(robot, runner, "ik_LM")


def trac_ik(robot: Robot, seeds: Array) -> Runner:
    solver = TracIK(robot.base, robot.tip, str(robot.urdf), epsilon=1e-7)
    problems = [(T[:3, 3], T[:3, :3], seed) for T, seed in zip(robot.targets, seeds, strict=True)]
    return checked(robot, Runner(solver.ik, problems), "TRAC-IK")


def checked(robot: Robot, peer: Runner, name: str) -> Runner:
    """If a peer misread the arm, its median would be the time that it takes to give up."""
    answers = [peer.function(*arguments) for arguments in peer.arguments[:100]]
    solved = sum(
        q is not None and robot.errors(q, T)[0] < 1e-5 for q, T in zip(answers, robot.targets, strict=False)
    )
    require(solved > len(answers) / 2, f"{name} fails on most poses of {robot.name}")
    return peer
