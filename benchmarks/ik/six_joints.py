"""All solutions of six joints with no closed form, beside Robotics Toolbox, TRAC-IK and ssik."""

import ssik

from benchmarks.catalogue import FROM_SSIK
from benchmarks.ik.judge import are_complete, share_found
from benchmarks.ik.peers import ik_lm, trac_ik
from benchmarks.robots import Robot, require_joints
from benchmarks.tables import figure, print_table, ratio
from benchmarks.timing import Runner, race, require

ARMS = [*FROM_SSIK, "ur5e_calibrated", "random_6r"]


def beside_ssik(robot: Robot) -> str:
    """Only where it has the arm prebuilt, since it takes minutes to derive a solver."""
    if robot.name not in FROM_SSIK:
        return ""
    peer = ssik.Manipulator.from_prebuilt(f"{robot.name}_ik")
    ours = Runner(robot.arm.ik_all, [(T,) for T in robot.targets])
    # A user's URDF of that name may have another base or tool, so the peer solves its own FK.
    theirs = Runner(lambda T: peer.solve(T, enumerate_windings=False), [(peer.fk(q),) for q in robot.known])
    race(ours, theirs, rounds=2)
    found = share_found(robot, [[solution.q for solution in answer] for answer in theirs.answers()])
    require(found > 0.9, f"ssik on {robot.name}")
    return ratio(ours.median, theirs.median)


def measure(robot: Robot) -> list[str]:
    ours = Runner(robot.arm.ik_all, list(zip(robot.targets, robot.seeds, strict=True)))
    require(are_complete(robot, ours.answers()), f"ik_all on {robot.name}")
    lm, trac = ik_lm(robot, robot.seeds), trac_ik(robot, robot.seeds)
    race(ours, lm, trac, rounds=2)
    return [
        robot.name,
        figure(ours.median, "µs"),
        ratio(ours.p99, ours.median, 4),
        ratio(ours.median, lm.median, 1),
        ratio(ours.median, trac.median),
        beside_ssik(robot),
    ]


def main(robots: list[Robot]) -> None:
    require_joints(robots, 6)
    print_table(["Arm", "`ik_all`", "p99 ÷ median", "÷ `ik_LM`", "÷ TRAC-IK", "÷ ssik"], map(measure, robots))
