"""The arguments that the commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.formats.any_file import model_from_file
from poe_kinematics.formats.dh import CONVENTIONS
from poe_kinematics.formats.joint_limits import read_joint_limits, with_joint_limits
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array


def real(text: str) -> float:
    try:
        return number(text.strip(), "it")
    except ModelError as error:
        raise ArgumentTypeError(str(error)) from None


def add_robot(parser: ArgumentParser) -> None:
    parser.add_argument(
        "robot", metavar="ROBOT", help="a URDF, xacro, YAML or DH (CSV) file, or a shipped config"
    )
    parser.add_argument("--base", metavar="LINK", help="where the arm starts (default: the root)")
    parser.add_argument("--tip", metavar="LINK", help="where it ends (default: the one sensible choice)")
    parser.add_argument("--convention", choices=CONVENTIONS, help="of a DH table (default: standard)")
    parser.add_argument(
        "--degrees", action="store_true", help="angles in and out, a DH table's too, are degrees"
    )
    parser.add_argument(
        "--joint-limits",
        type=Path,
        metavar="FILE",
        help="MoveIt's joint_limits.yaml, to lay over the robot's limits",
    )
    parser.add_argument(
        "--soft-limits", action="store_true", help="keep to the soft limits, as the node does"
    )


def load_model(arguments: Namespace) -> Model:
    model = model_from_file(
        arguments.robot,
        arguments.base,
        arguments.tip,
        arguments.convention,
        arguments.degrees,
        arguments.soft_limits,
    )
    if arguments.joint_limits:
        return with_joint_limits(model, read_joint_limits(arguments.joint_limits))
    return model


def robot_files(arguments: Namespace) -> list[Path]:
    """Which no output may overwrite."""
    return [path for path in (arguments.robot, arguments.joint_limits) if path]


def load_arm(arguments: Namespace) -> Chain:
    return Chain(load_model(arguments))


def angle_unit(arguments: Namespace) -> float:
    return math.pi / 180 if arguments.degrees else 1.0


def joint_units(arm: Chain, arguments: Namespace) -> Array:
    """What one unit on the command line is, for each joint. A prismatic joint is always in metres."""
    turning = {axis.joint for axis in model_of(arm).tip.axes if axis.screw[:3].any()}
    return np.array([angle_unit(arguments) if joint in turning else 1.0 for joint in range(arm.dof)])


def joint_values(arm: Chain, arguments: Namespace, values: Sequence[float], flag: str) -> Array:
    if len(values) != arm.dof:
        raise InputError(
            f"{flag} needs {arm.dof} values, for {', '.join(arm.joint_names)}; not {len(values)}"
        )
    return np.array(values) * joint_units(arm, arguments)
