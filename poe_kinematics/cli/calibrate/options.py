"""The arguments of calibrate."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from poe_kinematics.cli.arguments import angle_unit
from poe_kinematics.errors import InputError
from poe_kinematics.formats.measurements.layout import LENGTHS, ROTATION_VECTOR, Layout, Units
from poe_kinematics.formats.text.csv_table import ANGLE_UNITS
from poe_kinematics.formats.text.numbers import number


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="CSV: joint values, with measured positions or poses, or else with the tool at fixed points",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="the node's .yaml, or a .urdf (default: only report)"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the errors, as .png, .svg or .pdf")
    parser.add_argument(
        "--only", choices=["offsets", "tool"], help="the joints' offsets and the tool, or the tool"
    )
    parser.add_argument("--keep-tip", action="store_true", help="do not move the tip to the measured point")
    parser.add_argument(
        "--distance",
        nargs=3,
        action="append",
        default=[],
        metavar=("A", "B", "LENGTH"),
        help="between two points, by label or by file name, as in: left right 50mm; may be repeated",
    )

    files = parser.add_argument_group(
        "where the header does not say (a COLUMN is a heading, or a number from 1)"
    )
    files.add_argument("--joint-columns", nargs="+", default=[], metavar="COLUMN", help="in the arm's order")
    files.add_argument("--position-columns", nargs=3, default=[], metavar=("X", "Y", "Z"))
    files.add_argument(
        "--orientation-columns",
        nargs="+",
        default=[],
        metavar="COLUMN",
        help="a quaternion's x, y, z, w; or three angles, in the order of --rotation",
    )
    files.add_argument(
        "--rotation",
        type=_rotation,
        metavar="AXES",
        help=f"of three angles: such as XYZ about moving axes, xyz about fixed ones, or {ROTATION_VECTOR}",
    )
    files.add_argument("--positions-only", action="store_true", help="pass over the orientations")
    files.add_argument("--label-column", metavar="COLUMN", help="names the point at which the tool rests")
    files.add_argument("--length-unit", choices=LENGTHS, default="m", help="of positions and distances")
    files.add_argument(
        "--orientation-unit", choices=["rad", "deg"], help="default: as the joints, by --degrees"
    )
    files.add_argument("--slide-unit", choices=LENGTHS, default="m", help="of prismatic joints")


def _rotation(text: str) -> str:
    if text == ROTATION_VECTOR or re.fullmatch(r"(?!.*(.)\1)([xyz]{3}|[XYZ]{3})", text):
        return text
    raise ArgumentTypeError(f"it must be three axes, such as XYZ or xyz, or {ROTATION_VECTOR}; not {text!r}")


def layout_of(arguments: Namespace, joint_names: tuple[str, ...]) -> Layout:
    if len(arguments.joint_columns) not in (0, len(joint_names)):
        raise InputError(
            f"--joint-columns needs {len(joint_names)} columns, for {', '.join(joint_names)}; "
            f"not {len(arguments.joint_columns)}"
        )
    if len(arguments.orientation_columns) not in (0, 3, 4):
        raise InputError("--orientation-columns takes three angles, or a quaternion's x, y, z and w")
    return Layout(
        arguments.joint_columns,
        arguments.position_columns,
        arguments.orientation_columns,
        arguments.label_column,
        arguments.rotation,
        arguments.positions_only,
    )


def units_of(arguments: Namespace) -> Units:
    radian = angle_unit(arguments)
    lengths = LENGTHS[arguments.slide_unit], LENGTHS[arguments.length_unit]
    return Units(radian, *lengths, ANGLE_UNITS.get(arguments.orientation_unit, radian))


def distances_of(arguments: Namespace) -> list[tuple[str, str, float]]:
    found = []
    for first, second, length in arguments.distance:
        value, *unit = re.split(f"({'|'.join(LENGTHS)})$", length.strip())
        metres = (
            number(value, "the length of --distance") * LENGTHS[unit[0] if unit else arguments.length_unit]
        )
        found.append((first.strip(), second.strip(), metres))
    return found
