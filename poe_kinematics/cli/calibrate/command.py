"""Files in, a robot out."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from poe_kinematics.calibration import Calibration, calibrate, calibrate_at_points
from poe_kinematics.calibration.mistakes import Misfit
from poe_kinematics.calibration.result import details_of
from poe_kinematics.chain import Chain
from poe_kinematics.cli.arguments import load_arm, turning
from poe_kinematics.cli.calibrate.options import distances_of, layout_of, units_of
from poe_kinematics.cli.calibrate.report import print_report, print_tip
from poe_kinematics.cli.output import check_output, check_plot, write_output, write_plot
from poe_kinematics.errors import InputError
from poe_kinematics.formats.measurements.points import Point, known_distances
from poe_kinematics.formats.measurements.rows import Rows, read_rows
from poe_kinematics.formats.saving import FORMATS, text_of
from poe_kinematics.formats.tool_offset import ending_at_the_mount
from poe_kinematics.model.model import Model

_NO_POSITIONS = "No columns were read as positions, so each label or file counts as one fixed point. "
_FLAGS = "See --length-unit, --degrees, --joint-columns and the like in --help"


def run(arguments: Namespace) -> int:
    arm = load_arm(arguments)
    files = _read(arm, arguments)
    output = arguments.output
    check_output(output)
    check_plot(arguments.plot)
    if output and output.suffix.lower() not in FORMATS:
        raise InputError(f"--output must end in .yaml or .urdf, not {output.name}")
    try:
        calibration = _calibrated(arm, files, arguments)
    except Misfit as error:
        raise InputError(f"{error}. {_NO_POSITIONS * (files[0].measured is None)}{_FLAGS}") from None

    # The files come first, since whoever reads the report may close the pipe.
    model = details_of(calibration).model(None if arguments.keep_tip else calibration.tool)
    has_the_tip = bool(output) and _write(model, output, arguments.robot)
    if arguments.plot:
        from poe_kinematics.calibration.plot import plot_misses

        write_plot(arguments.plot, plot_misses(calibration))
    print_report(calibration, files)
    if output:
        print_tip(calibration, model, output, has_the_tip, arguments.keep_tip)
    return 0


def _read(arm: Chain, arguments: Namespace) -> list[Rows]:
    joints = dict(zip(arm.joint_names, turning(arm).tolist(), strict=True))
    layout, units = layout_of(arguments, arm.joint_names), units_of(arguments)
    paths = {path.expanduser().resolve(): path for path in arguments.files}  # patterns may overlap
    files = [read_rows(path, joints, layout, units) for path in paths.values()]
    for rows in files:
        if _kind(rows) != _kind(files[0]):
            advice = "; give --positions-only" * (rows.measured is not None and files[0].measured is not None)
            raise InputError(
                f"{files[0].path} holds {_kind(files[0])}, but {rows.path} {_kind(rows)}{advice}"
            )
    return files


def _kind(rows: Rows) -> str:
    return (
        "joint values alone" if rows.measured is None else "poses" if rows.measured.ndim == 3 else "positions"
    )


def _calibrated(arm: Chain, files: Sequence[Rows], arguments: Namespace) -> Calibration:
    q = np.vstack([rows.q for rows in files])
    if measured := [rows.measured for rows in files if rows.measured is not None]:
        if arguments.distance:
            raise InputError(
                f"--distance is for rests at points, but {files[0].path} holds {_kind(files[0])}"
            )
        return calibrate(arm, q, np.concatenate(measured), only=arguments.only)
    labels = [Point(rows.path, label) for rows in files for label in rows.labels]
    distances = known_distances(list(dict.fromkeys(labels)), distances_of(arguments))
    return calibrate_at_points(arm, q, labels, distances, only=arguments.only)


def _write(model: Model, output: Path, robot: Path) -> bool:
    """Whether the file holds the model's tip."""
    kind = FORMATS[output.suffix.lower()]
    if kind != "urdf" or not model.bodies.description:
        write_output(output, text_of(model, kind, output))
        return True
    mounted = ending_at_the_mount(model)  # this URDF is to replace the user's, so it gains no link
    text = text_of(mounted, kind, output)
    write_output(output, text.replace("\n", "\r\n") if b"\r\n" in robot.expanduser().read_bytes() else text)
    return mounted.tip_frame == model.tip_frame
