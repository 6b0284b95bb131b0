"""Show the tip's pose for given joint values."""

import warnings
from argparse import ArgumentParser, Namespace

from poe_kinematics.cli.arguments import angle_unit, joint_values, load_arm, real
from poe_kinematics.cli.output import figures, print_json, print_table
from poe_kinematics.model.poses import quaternion_of, rpy_of


def add_arguments(parser: ArgumentParser) -> None:
    # --joint is spelt out, or argparse could not tell it from --joint-limits.
    parser.add_argument(
        "--joints", "--joint", nargs="+", type=real, required=True, metavar="Q", help="from base to tip"
    )
    parser.add_argument("--matrix", action="store_true", help="print the pose as a 4×4 matrix")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> int:
    arm = load_arm(arguments)
    q = joint_values(arm, arguments, arguments.joints, "--joints")
    if outside := [
        name for name, bad in zip(arm.joint_names, (q < arm.lower) | (q > arm.upper), strict=True) if bad
    ]:
        warnings.warn(f"outside the limits: {', '.join(outside)}", stacklevel=1)
    T = arm.fk(q)
    pose = {"position": T[:3, 3], "quaternion": quaternion_of(T), "rpy": rpy_of(T) / angle_unit(arguments)}
    if arguments.json:
        matrix = {"matrix": T.tolist()} if arguments.matrix else {}
        print_json({key: values.tolist() for key, values in pose.items()} | matrix)
    elif arguments.matrix:
        print_table([figures(row) for row in T], text_columns=0)
    else:
        print_table([[key, *figures(values)] for key, values in pose.items()])
    return 0
