"""The arguments that the commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.errors import InputError, ModelError, unknown_name
from poe_kinematics.formats.config import model_from_config
from poe_kinematics.formats.dh import CONVENTIONS, model_from_dh_file
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.formats.text.xml_text import is_xml
from poe_kinematics.formats.urdf import model_from_urdf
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


def is_dh_table(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv", ".dh", ".txt")


def load_model(arguments: Namespace) -> Model:
    path, base, tip = arguments.robot, arguments.base, arguments.tip
    if arguments.convention and not is_dh_table(path):
        raise InputError("--convention is for a DH table, which is a .csv file")
    if path.suffix.lower() in (".urdf", ".xacro") or is_xml(read_text(path)):
        return model_from_urdf(path, base, tip)
    if is_dh_table(path):
        model = model_from_dh_file(path, arguments.convention or "standard", arguments.degrees)
    else:
        model = model_from_config(path, base, tip)
    return model if model.urdf else _up_to(model, base or model.base_frame, tip or model.tip_frame)


def load_arm(arguments: Namespace) -> Chain:
    return Chain(load_model(arguments))


def _up_to(model: Model, base: str, tip: str) -> Model:
    if base != model.base_frame:
        raise InputError(f"a screw table starts at its own base, {model.base_frame!r}; leave --base out")
    if tip not in model.links:
        raise InputError(unknown_name("link", tip, model.links))
    count = max((axis.joint + 1 for axis in model.links[tip].axes), default=0)
    links = {
        name: link for name, link in model.links.items() if all(axis.joint < count for axis in link.axes)
    }
    return replace(model, joints=model.joints[:count], links=links, tip_frame=tip)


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
