"""Arms with a closed form, beside EAIK and Pinocchio."""

import numpy as np
import pinocchio as pin
from eaik.IK_URDF import UrdfRobot

from benchmarks.robots import Robot, check_all, holds
from benchmarks.timing import Runner, heading, race, report, require


def main() -> None:
    heading("Closed forms: median µs a call")
    for name in ("ur5e", "kuka_kr6_r900"):
        robot = Robot(name)
        arm, eaik = robot.arm, UrdfRobot(str(robot.urdf))
        problems = list(zip(robot.targets, robot.seeds, strict=True))
        ik_all, ik = Runner(arm.ik_all, problems), Runner(arm.ik, problems)
        peer_ik = Runner(eaik.IK, [(eaik.fwdKin(q),) for q in robot.goals])  # its tip is the last joint
        fk = Runner(arm.fk, [(q,) for q in robot.goals])
        peer_fk = Runner(pin.framesForwardKinematics, [(robot.model, robot.data, q) for q in robot.goals])
        race(ik_all, ik, peer_ik, fk, peer_fk, rounds=200)  # to outlast a slow spell of the machine

        branches = ik_all.answers()
        require(check_all(robot, branches), f"ik_all on {name}")
        require(np.allclose([r.q for r in ik.answers()], [rows[0] for rows in branches]), f"ik on {name}")
        require(np.allclose(fk.answers(), robot.targets, rtol=0, atol=1e-10), f"fk on {name}")
        found = np.mean(
            [holds(answer.Q, q) for answer, q in zip(peer_ik.answers(), robot.goals, strict=True)]
        )

        report(f"{name}: ik_all / EAIK", ik_all.median, peer_ik.median, 0.5, f"peer complete {found:.1%}")
        report(f"{name}: ik / EAIK", ik.median, peer_ik.median, 0.6)
        report(f"{name}: fk / Pinocchio", fk.median, peer_fk.median, 0.6)
