"""Find the joints that put the tip at a pose, or at each pose of a CSV file."""

import math
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from poe_kinematics.cli import pose_file
from poe_kinematics.cli.answers import Solve
from poe_kinematics.cli.arguments import angle_unit, load_arm, real, tolerance, warn_of_degrees
from poe_kinematics.cli.output import complain, figures, print_json, print_table
from poe_kinematics.errors import InputError
from poe_kinematics.ik.goals import GOALS
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy

EACH_AXIS = "Or three, for the target's x, y and z, with inf for a free axis"


def add_arguments(parser: ArgumentParser) -> None:
    target, turn = parser.add_mutually_exclusive_group(required=True), parser.add_mutually_exclusive_group()
    target.add_argument("--position", nargs=3, type=real, metavar=("X", "Y", "Z"), help="in metres")
    target.add_argument(
        "--poses", type=Path, metavar="FILE", help="CSV: x, y, z, and perhaps qx…qw or roll, pitch, yaw"
    )
    turn.add_argument("--quaternion", nargs=4, type=real, metavar=("X", "Y", "Z", "W"))
    turn.add_argument("--rpy", nargs=3, type=real, metavar=("R", "P", "Y"))
    parser.add_argument("--goal", choices=GOALS, help="default: pose, or position if there is no orientation")
    parser.add_argument("--seed", nargs="+", type=real, metavar="Q", help="where the arm is now")
    answers = parser.add_mutually_exclusive_group()
    answers.add_argument("--all", action="store_true", help="every solution, nearest first")
    answers.add_argument("--path", action="store_true", help="solve the --poses as one motion, with no jump")
    parser.add_argument(
        "--keep-going", action="store_true", help="mark a bad row of the --poses, and solve the others"
    )
    parser.add_argument(
        "--configuration", nargs="+", metavar="WORD", help="front or back, up or down, no-flip or flip"
    )
    parser.add_argument(
        "--position-tolerance", type=tolerance, metavar="M", help=f"default: 1e-5. {EACH_AXIS}"
    )
    parser.add_argument(
        "--orientation-tolerance", type=tolerance, metavar="ANGLE", help=f"default: 1e-4 rad. {EACH_AXIS}"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="for the answers to --poses")


def run(arguments: Namespace) -> int:
    arm, is_oriented = load_arm(arguments), bool(arguments.quaternion or arguments.rpy)
    if arguments.poses:
        if is_oriented:
            raise InputError("with --poses, the orientations belong in the file")
        return pose_file.run(arm, arguments)
    for flag in "output", "path", "keep_going":
        if getattr(arguments, flag):
            raise InputError(f"--{flag.replace('_', '-')} goes with --poses")

    position = np.array(arguments.position)
    if arguments.quaternion:
        target = pose_from_quaternion(position, np.array(arguments.quaternion), "--quaternion")
    else:
        rpy = np.array(arguments.rpy or (0, 0, 0))
        if not arguments.degrees:
            warn_of_degrees("--rpy", rpy)
        elif any(math.isclose(abs(angle), math.pi / over) for angle in rpy for over in (1, 2, 4)):
            warnings.warn(
                "--rpy has a multiple of pi, but with --degrees it is read as degrees", stacklevel=1
            )
        target = pose_from_rpy(position, rpy * angle_unit(arguments))
    answer = Solve(arm, arguments, is_oriented)(target)
    if arguments.json:
        print_json(answer)
    elif answer["success"]:
        names = ["", *answer["configurations"]] if arguments.all else []
        print_table([arm.joint_names, *map(figures, answer["solutions"])], text_columns=0, remarks=names)
    if not answer["success"]:
        complain(f"no solution: {answer['reason']}")
    return 0 if answer["success"] else 1
