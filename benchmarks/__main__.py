"""Measures the figures of docs/benchmarks.md, and prints its tables."""

import argparse
import importlib
import sys
import time
from pathlib import Path

from benchmarks.catalogue import load
from benchmarks.robots import POSES, Robot
from poe_kinematics import KinematicsError

# These take any arms, and have a list of ARMS for when none is given.
IK_MODULES = ["ik.closed_form", "ik.six_joints", "ik.seven_joints", "ik.goals", "ik.misses"]
MODULES = [
    *IK_MODULES,
    *("ik.locked_joint", "ik.scaling", "ik.trees", "ik.workspace", "collisions"),
    *("motion.paths", "motion.trajectories", "motion.seams", "motion.moves"),
    *("motion.jogging", "motion.servo", "calibration"),
    *("node.service", "node.node_costs", "node.command_gaps"),
]
PARTS = {module.rpartition(".")[2]: module for module in MODULES}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: all of {', '.join(PARTS)}")
    parser.add_argument(
        "--robot",
        nargs=3,
        action="append",
        default=[],
        metavar=("URDF", "BASE", "TIP"),
        help="your own arm, in place of the part's; it may be repeated",
    )
    parser.add_argument(
        "--poses", type=int, default=POSES, help="for each arm, in the parts that take --robot"
    )
    options = parser.parse_args()
    options.parts = options.parts or list(PARTS)
    for part in options.parts:
        if part not in PARTS:
            parser.error(f"unknown part {part!r}; choose from {', '.join(PARTS)}")
        if options.robot and PARTS[part] not in IK_MODULES:
            parser.error(f"--robot is for {', '.join(name for name in PARTS if PARTS[name] in IK_MODULES)}")
    if options.poses < 1:
        parser.error("--poses must be at least 1")
    return options


def main() -> None:
    options = parse_arguments()
    own = [Robot(Path(urdf).stem, Path(urdf), base, tip, options.poses) for urdf, base, tip in options.robot]
    for part in options.parts:
        start, module = time.monotonic(), importlib.import_module(f"benchmarks.{PARTS[part]}")
        if PARTS[part] in IK_MODULES:
            module.main(own or [load(name, options.poses) for name in module.ARMS])
        else:
            module.main()
        print(f"\n{part} took {time.monotonic() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except KinematicsError as error:
        sys.exit(str(error))
