"""The arguments that the commands share."""

import math
import re
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.formats.any_file import model_from_file
from poe_kinematics.formats.choices import Choices
from poe_kinematics.formats.dh.rows import CONVENTIONS
from poe_kinematics.formats.joint_limits import read_joint_limits, with_joint_limits
from poe_kinematics.formats.packages import folder_list
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.ik.goals import tolerance_from_text
from poe_kinematics.kernels.arguments import Tolerance
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.model import Model
from poe_kinematics.model.units import look_like_degrees
from poe_kinematics.types import Array


def real(text: str) -> float:
    try:
        return number(text.strip(), "it")
    except ModelError as error:
        raise ArgumentTypeError(str(error)) from None


def tolerance(text: str) -> Tolerance:
    """One number, or three joined by commas. As anywhere on the command line, they may be multiples of pi."""
    try:
        return tolerance_from_text(
            text.strip(", "), "it", read_number=lambda word: math.inf if word == "inf" else real(word)
        )
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def with_tolerances_joined(words: list[str]) -> list[str]:
    """Three numbers after the flag become one word. argparse would take a robot's name for a fourth."""
    joined: list[str] = []
    for word in words:
        is_more = len(joined) > 1 and joined[-2].startswith("--") and joined[-2].endswith("-tolerance")
        if is_more and re.fullmatch(r"\s*(-?[\d.]+(e[-+]?\d+)?|inf|pi(/\d+)?),?", word, re.IGNORECASE):
            joined[-1] += f",{word}"
        else:
            joined.append(word)
    return joined


def add_robot(parser: ArgumentParser) -> None:
    parser.add_argument(
        "robot",
        metavar="ROBOT",
        help="a URDF, xacro, MJCF, YAML or DH (CSV) file, or a shipped config; then xacro's NAME:=VALUE",
    )
    parser.add_argument("--base", metavar="LINK", help="where the arm starts (default: the root)")
    parser.add_argument("--tip", metavar="LINK", help="where it ends (default: the one sensible choice)")
    parser.add_argument("--srdf", type=Path, metavar="FILE", help="MoveIt's SRDF, for --group")
    parser.add_argument("--group", metavar="NAME", help="the SRDF's group that gives the base and the tip")
    parser.add_argument(
        "--package-path",
        action="append",
        default=[],
        metavar="DIR",
        help="where else to seek what $(find …) and package:// name; may be repeated",
    )
    parser.add_argument(
        "--convention",
        choices=CONVENTIONS,
        help="of a DH table (default: standard, or modified if a heading has i-1)",
    )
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
    choices = Choices(
        arguments.base,
        arguments.tip,
        arguments.xacro_arguments,
        [folder for paths in arguments.package_path for folder in folder_list(paths)],
        arguments.srdf,
        arguments.group,
        arguments.soft_limits,
        arguments.convention,
        arguments.degrees,
    )
    model = model_from_file(arguments.robot, choices)
    if arguments.joint_limits:
        return with_joint_limits(model, read_joint_limits(arguments.joint_limits))
    return model


def load_arm(arguments: Namespace) -> Chain:
    return Chain(load_model(arguments))


def angle_unit(arguments: Namespace) -> float:
    return math.pi / 180 if arguments.degrees else 1.0


def joint_units(arm: Chain, arguments: Namespace) -> Array:
    """What one unit on the command line is, for each joint. A prismatic joint is always in metres."""
    return np.where(turning(arm), angle_unit(arguments), 1.0)


def turning(arm: Chain) -> NDArray[np.bool_]:
    return np.isin(range(arm.dof), [axis.joint for axis in model_of(arm).tip.axes if axis.screw[:3].any()])


def joint_values(arm: Chain, arguments: Namespace, values: Sequence[float], flag: str) -> Array:
    if len(values) != arm.dof:
        raise InputError(
            f"{flag} needs {arm.dof} values, for {', '.join(arm.joint_names)}; not {len(values)}"
        )
    q = np.array(values) * joint_units(arm, arguments)
    if not arguments.degrees:
        is_doubtful = (q < arm.lower) | (q > arm.upper) | (np.isinf(arm.upper) & (np.abs(q) >= 30))
        warn_of_degrees(flag, q[is_doubtful & turning(arm)])
    return q


def warn_of_degrees(what: str, radians: Iterable[float]) -> None:
    if look_like_degrees(radians):
        warnings.warn(
            f"{what} is read as radians, but looks like degrees; if so, give --degrees", stacklevel=1
        )
