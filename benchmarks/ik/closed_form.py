"""Arms with a closed form, beside EAIK and Pinocchio."""

import numpy as np
import pinocchio as pin
from eaik.IK_URDF import UrdfRobot

from benchmarks.ik.judge import are_complete, share_found
from benchmarks.robots import Robot, require_joints
from benchmarks.tables import compared, print_table
from benchmarks.timing import Runner, race, require

ARMS = ["ur5e", "kuka_kr6_r900"]


def measure(robot: Robot) -> list[str]:
    arm, eaik = robot.arm, UrdfRobot(str(robot.urdf))
    if not eaik.hasKnownDecomposition():
        raise SystemExit(f"EAIK has no closed form for {robot.name}; try the part six_joints")
    problems = list(zip(robot.targets, robot.seeds, strict=True))
    ik_all, ik = Runner(arm.ik_all, problems), Runner(arm.ik, problems)
    peer_ik = Runner(eaik.IK, [(eaik.fwdKin(q),) for q in robot.known])  # its tip is the last joint
    fk = Runner(arm.fk, [(q,) for q in robot.known])
    peer_fk = Runner(
        pin.framesForwardKinematics, [(robot.model, robot.data, robot.configuration(q)) for q in robot.known]
    )
    race(ik_all, ik, peer_ik, fk, peer_fk, rounds=200)  # to outlast a slow spell of the machine

    branches = ik_all.answers()
    require(are_complete(robot, branches), f"ik_all on {robot.name}")
    require(np.allclose([r.q for r in ik.answers()], [rows[0] for rows in branches]), f"ik on {robot.name}")
    require(np.allclose(fk.answers(), robot.targets, rtol=0, atol=1e-10), f"fk on {robot.name}")
    require(share_found(robot, [found.Q for found in peer_ik.answers()]) > 0.9, f"EAIK on {robot.name}")
    return [
        robot.name,
        *compared(ik_all.median, peer_ik.median, "µs", 0.5),
        *compared(ik.median, peer_ik.median, "µs", 0.6),
        *compared(fk.median, peer_fk.median, "µs", 0.6),
    ]


def main(robots: list[Robot]) -> None:
    require_joints(robots, 6)
    print_table(["Arm", "`ik_all`", "÷ EAIK", "`ik`", "÷ EAIK", "`fk`", "÷ Pinocchio"], map(measure, robots))
