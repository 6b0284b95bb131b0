"""Write a robot as a screw table in the node's YAML, or as a URDF."""

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from poe_kinematics.cli.arguments import load_model
from poe_kinematics.cli.output import check_output, write_output
from poe_kinematics.formats.any_file import other_format
from poe_kinematics.formats.mjcf import MjcfBodies
from poe_kinematics.formats.saving import FORMATS, text_of
from poe_kinematics.model.units import check_units


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument(
        "--to", choices=("yaml", "urdf"), help="default: by the output's name, or else the other kind"
    )


def run(arguments: Namespace) -> int:
    model = load_model(arguments)
    check_output(arguments.output)
    check_units(model)
    by_name = arguments.output and FORMATS.get(arguments.output.suffix.lower())
    kind = arguments.to or by_name or other_format(arguments.robot, model)
    write_output(arguments.output, text_of(model, kind, arguments.output))
    if kind == "yaml" and ("<geometry" in model.bodies.description or isinstance(model.bodies, MjcfBodies)):
        warnings.warn("a screw table has no shapes or meshes; a .urdf output keeps them", stacklevel=1)
    return 0
