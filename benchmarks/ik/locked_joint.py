"""A Panda whose last joint is locked at a new value in each call, beside GeoFIK."""

import geofikpy
import numpy as np

from benchmarks.catalogue import load
from benchmarks.ik.judge import are_complete, share_found
from benchmarks.tables import compared, print_table
from benchmarks.timing import Runner, race, require


def main() -> None:
    robot = load("panda")
    arm, last = robot.arm, robot.arm.joint_names[-1]
    values = robot.known[:, -1].tolist()
    ours = Runner(
        lambda T, value: arm.ik_all(T, locked={last: value}), list(zip(robot.targets, values, strict=True))
    )
    # The peer has its own tool frame, so it solves its own FK. It is fastest with lists.
    poses = [np.array(geofikpy.franka_fk(q)) for q in robot.known]
    peer = Runner(
        lambda r, R, value: geofikpy.franka_ik_q7(r, R, value),
        [(T[:3, 3].tolist(), T[:3, :3].ravel().tolist(), v) for T, v in zip(poses, values, strict=True)],
    )
    race(ours, peer, rounds=50)
    require(are_complete(robot, ours.answers()), "ik_all with a locked joint")
    require(share_found(robot, [np.nan_to_num(rows) for rows, _ in peer.answers()]) > 0.9, "franka_ik_q7")
    print_table(
        ["Arm", "`ik_all`, joint 7 locked anew each call", "÷ geofikpy"],
        [(robot.name, *compared(ours.median, peer.median, "µs", 1.5))],
    )
