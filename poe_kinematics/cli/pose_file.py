"""ik --poses: a CSV file of poses in, and one of solutions out."""

import json
import warnings
from argparse import Namespace
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from poe_kinematics.chain import Chain, has_configurations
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
        targets, unreadable = _poses(table, orientation, arguments)
    if orientation == RPY and not arguments.degrees:
        unmarked = [key for key in RPY if not table.units[table.columns[key]]]
        angles = [table.number(line, key, ANGLE_UNITS) for line in targets for key in unmarked]
        warn_of_degrees(f"{arguments.poses}: the orientation", angles)
    others = [key for key in table.keys if key and key not in POSITION + orientation]
    if len(others) >= len(RPY) and not (orientation or arguments.goal):
        warnings.warn(
            f"{arguments.poses}: line {table.header_line}: only positions are solved for; "
            "name an orientation qx, qy, qz, qw or roll, pitch, yaw, or give --goal position",
            stacklevel=1,
        )
    solve = Solve(arm, arguments, bool(orientation))
    if arguments.path:  # a row that cannot be read stays in it, as a gap
        poses = np.array([targets.get(line, np.full((4, 4), np.nan)) for line in table.rows])
        answers = dict(zip(table.rows, solve.as_path(poses, arguments.keep_going), strict=True))
    else:
        answers = {line: solve(target) for line, target in tqdm(targets.items(), unit="pose", disable=None)}
    answers = dict(sorted((answers | {line: solve.failure(why) for line, why in unreadable.items()}).items()))

    if arguments.json:
        entries = [
            {"columns": {key: table.text(line, key) for key in others}, **answer}
            for line, answer in answers.items()
        ]
        write_output(arguments.output, json.dumps(entries, ensure_ascii=False) + "\n")
    else:
        is_named = arguments.all and has_configurations(arm) and "configuration" not in others
        write_output(arguments.output, csv_text(_rows(arm, table, others, answers, is_named)))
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


def _poses(
    table: Table, orientation: tuple[str, ...], arguments: Namespace
) -> tuple[dict[int, Array], dict[int, str]]:
    """By line: the poses, and with --keep-going why each of the other rows cannot be read."""
    poses, unreadable = {}, {}
    for line in table.rows:
        try:
            poses[line] = _pose(table, line, orientation, angle_unit(arguments))
        except ModelError as error:
            if not arguments.keep_going or error.line != line:  # the header's fault is every row's
                raise
            unreadable[line] = str(error)
    return poses, unreadable


def _pose(table: Table, line: int, orientation: tuple[str, ...], radian: float) -> Array:
    position = np.array([table.number(line, key, LENGTH_UNITS) for key in POSITION])
    if orientation == QUATERNION:
        xyzw = np.array([table.number(line, key, {}) for key in QUATERNION])
        with at_line(line):
            return pose_from_quaternion(position, xyzw, "the orientation")
    rpy = [table.number(line, key, ANGLE_UNITS, radian) for key in orientation]
    return pose_from_rpy(position, np.array(rpy or (0, 0, 0)))


def _rows(
    arm: Chain, table: Table, others: list[str], answers: dict[int, Answer], is_named: bool
) -> Iterator[list[object]]:
    """A row a solution. Columns that are not part of the pose come along."""
    headings = [table.headings[table.columns[key]] for key in others]
    yield ["pose", *headings, *arm.joint_names, "reason", *["configuration"] * is_named]
    for number, (line, answer) in enumerate(answers.items(), start=1):
        carried = [table.text(line, key) for key in others]
        for q, name in zip_longest(answer["solutions"], answer["configurations"]):
            yield [number, *carried, *q, "", *[name] * is_named]
        if not answer["success"]:
            yield [number, *carried, *[""] * arm.dof, answer["reason"], *[""] * is_named]
