"""Joint velocities and jog commands, beside Pinocchio's Jacobian."""

from functools import partial

import numpy as np
import pinocchio as pin

from benchmarks.robots import Robot
from benchmarks.timing import Runner, heading, race, report, require
from poe_kinematics.motion import joint_velocity
from poe_kinematics.motion.jogging import Jog
from poe_kinematics.types import Array

TWIST = np.array([0.1, -0.2, 0.3, 0.2, 0.1, -0.3])
PERIOD, ACCELERATION, COMMANDS = 0.01, 5.0, 100


def jog_command(jog: Jog, q: Array) -> tuple[Array, Array | None]:
    """All that the node asks of the library each period, but for the check of collisions."""
    jog.observe(q, PERIOD)
    return jog.follow_twist(TWIST), jog.positions


def new_jog(robot: Robot) -> Jog:
    return Jog(robot.arm, robot.arm.speed_limits, np.full(robot.arm.dof, ACCELERATION), PERIOD)


def held_jog(robot: Robot, q: Array) -> list[Array]:
    """Where an ideal arm is at each command of one second."""
    jog, rows = new_jog(robot), [q]
    for _ in range(COMMANDS - 1):
        rows.append(rows[-1] + PERIOD * jog_command(jog, rows[-1])[0])
    return rows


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


def race_jogs(robot: Robot) -> None:
    """Each jog is replayed, command by command, and starts afresh."""
    ours, peer = Runner(jog_command, []), jacobians(robot, [])
    for start in robot.goals[:100]:
        rows = held_jog(robot, start)
        require(all(map(robot.is_legal, rows)), "a jog's limits")
        way = robot.fk(rows[-1])[:3, 3] - robot.fk(start)[:3, 3]
        require(np.linalg.norm(np.cross(way, TWIST[3:])) < 1e-3 * np.linalg.norm(TWIST[3:]), "a jog's line")
        jog = new_jog(robot)
        ours.arguments, peer.arguments = [(jog, q) for q in rows], jacobians(robot, rows).arguments
        for runner in ours, peer:
            runner.run(slice(1, COMMANDS))  # which first calls for row 0, untimed
    note = f"99th percentile {ours.p99:.1f}"
    report(f"{robot.name}: a jog command, with all its limits", ours.median, peer.median, 10, note)


def main() -> None:
    heading("Velocities, beside Pinocchio's computeFrameJacobian: median µs a call")
    for robot in Robot("ur5e"), Robot("panda"):
        race_plain(robot)
        race_limited(robot)
        race_jogs(robot)
