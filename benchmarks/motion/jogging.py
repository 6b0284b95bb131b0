"""Joint velocities, beside Pinocchio's Jacobian."""

from functools import partial

import numpy as np
import pinocchio as pin

from benchmarks.robots import Robot
from benchmarks.timing import Runner, heading, race, report, require
from poe_kinematics.motion import joint_velocity
from poe_kinematics.types import Array

TWIST = np.array([0.1, -0.2, 0.3, 0.2, 0.1, -0.3])


def jacobians(robot: Robot, rows: list[Array]) -> Runner:
    frame = robot.model.getFrameId(robot.tip, pin.BODY)
    return Runner(pin.computeFrameJacobian, [(robot.model, robot.data, q, frame) for q in rows])


def race_plain(robot: Robot) -> None:
    ours = Runner(joint_velocity, [(robot.arm, q, TWIST) for q in robot.goals])
    peer = jacobians(robot, list(robot.goals))
    race(ours, peer, rounds=10)
    for velocity, J in zip(ours.answers(), peer.answers(), strict=True):
        is_exact = np.allclose(np.roll(J @ velocity, 3), TWIST)
        require(is_exact or np.linalg.svd(J)[1][-1] < 0.01, "joint_velocity")
    report(f"{robot.name}: joint_velocity", ours.median, peer.median, 2 if robot.arm.dof == 6 else None)


def race_limited(robot: Robot) -> None:
    limited = partial(joint_velocity, speed_limits="model", horizon=0.1)
    ours = Runner(limited, [(robot.arm, q, TWIST) for q in robot.goals])
    peer = jacobians(robot, list(robot.goals))
    race(ours, peer, rounds=10)
    for velocity, J in zip(ours.answers(), peer.answers(), strict=True):
        given = np.roll(J @ velocity, 3)
        require(np.allclose(given, given @ TWIST / (TWIST @ TWIST) * TWIST, atol=1e-3), "a limited twist")
    report(f"{robot.name}: the same, with speed_limits and horizon", ours.median, peer.median, 10)


def main() -> None:
    heading("Velocities, beside Pinocchio's computeFrameJacobian: median µs a call")
    for robot in Robot("ur5e"), Robot("panda"):
        race_plain(robot)
        race_limited(robot)
