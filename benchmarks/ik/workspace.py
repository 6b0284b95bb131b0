"""A map beside the inverse kinematics calls that it is made of."""

import numpy as np

from benchmarks.tables import compared, print_comparisons
from benchmarks.timing import milliseconds, require
from poe_kinematics import Chain
from poe_kinematics.workspace import map_workspace
from poe_kinematics.workspace.orientations import spread_orientations


def main() -> None:
    arm, line = Chain.load("ur5e"), np.linspace(-1.1, 1.1, 40)
    found, turns = map_workspace(arm, line, 0, line, progress=False), spread_orientations(arm)
    points = np.array([(x, 0, z) for x in line for z in line])
    targets = np.tile(turns, (found.reachable.sum(), 1, 1))
    targets[:, :3, 3] = np.repeat(found.reachable_points(), len(turns), axis=0)
    shares = arm.ik_batch(targets).success.reshape(-1, len(turns)).mean(axis=1)
    require(np.array_equal(shares, found.dexterity[found.reachable]), "map_workspace")

    ours, calls = milliseconds(
        lambda: map_workspace(arm, line, 0, line, progress=False),
        lambda: (arm.ik_batch(points, goal="position", explain=False), arm.ik_batch(targets, explain=False)),
        rounds=3,
    )
    row = "A 40 × 40 slice of ur5e", *compared(ours, calls, "ms", 1.5), "Its IK, as two batches"
    print_comparisons("Workspace", [row])
