"""ik --poses: a CSV file of poses in, and one of solutions out."""

import json
import warnings
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.cli.answers import Answer, Solve
from poe_kinematics.cli.arguments import angle_unit, warn_of_degrees
from poe_kinematics.cli.output import check_output, complain, write_output
from poe_kinematics.errors import ModelError, at_line, within
from poe_kinematics.formats.text.cells import csv_text
from poe_kinematics.formats.text.csv_table import ANGLE_UNITS, LENGTH_UNITS, Table, read_table
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy
from poe_kinematics.types import Array

POSITION, QUATERNION, RPY = ("x", "y", "z"), ("qx", "qy", "qz", "qw"), ("roll", "pitch", "yaw")
AMBIGUOUS = {"rx", "ry", "rz", "r", "p", "w", "a", "b", "c"}  # makers' names for other kinds of angle


def run(arm: Chain, arguments: Namespace) -> int:
    from tqdm import tqdm

    table = read_table(arguments.poses, POSITION)
    check_output(arguments.output)
    with within(arguments.poses):
        orientation = _orientation_columns(table)
        targets = [_pose(table, line, orientation, angle_unit(arguments)) for line in table.rows]
    if orientation == RPY and not arguments.degrees:
        unmarked = [key for key in RPY if not table.units[table.columns[key]]]
        angles = [table.number(line, key, ANGLE_UNITS) for line in table.rows for key in unmarked]
        warn_of_degrees(f"{arguments.poses}: the orientation", angles)
    others = [key for key in table.keys if key and key not in POSITION + orientation]
    if len(others) >= len(RPY) and not (orientation or arguments.goal):
        warnings.warn(
            f"{arguments.poses}: line {table.header_line}: only positions are solved for; "
            "name an orientation qx, qy, qz, qw or roll, pitch, yaw, or give --goal position",
            stacklevel=1,
        )
    solve = Solve(arm, arguments, bool(orientation))
    answers = dict(zip(table.rows, map(solve, tqdm(targets, unit="pose", disable=None)), strict=True))

    if arguments.json:
        entries = [
            {"columns": {key: table.text(line, key) for key in others}, **answer}
            for line, answer in answers.items()
        ]
        write_output(arguments.output, json.dumps(entries, ensure_ascii=False) + "\n")
    else:
        write_output(arguments.output, csv_text(_rows(arm, table, others, answers)))
    if failed := [line for line, answer in answers.items() if not answer["success"]]:
        complain(f"no solution for {len(failed)} of {len(answers)} poses; the first is on line {failed[0]}")
    return 1 if failed else 0


def _orientation_columns(table: Table) -> tuple[str, ...]:
    given = set(table.keys) & {*QUATERNION, *RPY}
    for columns in (QUATERNION, RPY):
        if given == set(columns):
            return columns
    if doubtful := given or set(table.keys) & AMBIGUOUS:
        cause = (
            f"an orientation is qx, qy, qz, qw, or else roll, pitch, yaw; not {', '.join(sorted(doubtful))}"
        )
        raise ModelError(cause, table.header_line)
    return ()


def _pose(table: Table, line: int, orientation: tuple[str, ...], radian: float) -> Array:
    position = np.array([table.number(line, key, LENGTH_UNITS) for key in POSITION])
    if orientation == QUATERNION:
        xyzw = np.array([table.number(line, key, {}) for key in QUATERNION])
        with at_line(line):
            return pose_from_quaternion(position, xyzw, "the orientation")
    rpy = [table.number(line, key, ANGLE_UNITS, radian) for key in orientation]
    return pose_from_rpy(position, np.array(rpy or (0, 0, 0)))


def _rows(arm: Chain, table: Table, others: list[str], answers: dict[int, Answer]) -> Iterator[list[object]]:
    """A row a solution. Columns that are not part of the pose come along."""
    yield ["pose", *(table.headings[table.columns[key]] for key in others), *arm.joint_names, "reason"]
    for number, (line, answer) in enumerate(answers.items(), start=1):
        carried = [table.text(line, key) for key in others]
        yield from ([number, *carried, *q, ""] for q in answer["solutions"])
        if not answer["success"]:
            yield [number, *carried, *[""] * arm.dof, answer["reason"]]
