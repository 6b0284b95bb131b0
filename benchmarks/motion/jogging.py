"""Joint velocities, beside Pinocchio's Jacobian."""

from functools import partial

import numpy as np
import pinocchio as pin

from benchmarks.catalogue import load
from benchmarks.robots import Robot
from benchmarks.tables import compared, print_table
from benchmarks.timing import Runner, race, require
from poe_kinematics.motion import joint_velocity

TWIST = np.array([0.1, -0.2, 0.3, 0.2, 0.1, -0.3])


def measure(robot: Robot) -> list[str]:
    arguments = [(robot.arm, q, TWIST) for q in robot.known]
    plain = Runner(joint_velocity, arguments)
    limited = Runner(partial(joint_velocity, speed_limits="model", horizon=0.1), arguments)
    peer = Runner(pin.computeFrameJacobian, [(robot.model, robot.data, q, robot.frame) for q in robot.known])
    race(plain, limited, peer, rounds=10)
    for velocity, slowed, J in zip(plain.answers(), limited.answers(), peer.answers(), strict=True):
        is_exact = np.allclose(np.roll(J @ velocity, 3), TWIST)
        require(is_exact or np.linalg.svd(J)[1][-1] < 0.01, "joint_velocity")
        given = np.roll(J @ slowed, 3)
        require(np.allclose(given, given @ TWIST / (TWIST @ TWIST) * TWIST, atol=1e-3), "a limited twist")
    return [
        robot.name,
        *compared(plain.median, peer.median, "µs", 2 if robot.arm.dof == 6 else None),
        *compared(limited.median, peer.median, "µs", 10),
    ]


def main() -> None:
    print_table(
        [
            "Arm",
            "`joint_velocity`",
            "÷ Pinocchio's Jacobian",
            "With `speed_limits` and `horizon`",
            "÷ the same",
        ],
        (measure(load(name)) for name in ("ur5e", "panda")),
    )
