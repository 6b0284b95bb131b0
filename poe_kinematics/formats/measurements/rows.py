"""One file of measurements → joint values, and positions, poses or labels."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from poe_kinematics.errors import ModelError, at_line, warn_at, within
from poe_kinematics.formats.measurements.columns import Columns, find_columns, plain_heading
from poe_kinematics.formats.measurements.layout import LENGTHS, ROTATION_VECTOR, Layout, Units
from poe_kinematics.formats.measurements.points import plain_label
from poe_kinematics.formats.text.cells import unmarked
from poe_kinematics.formats.text.csv_table import ANGLE_UNITS, Table, read_table
from poe_kinematics.model.poses import pose_from_quaternion
from poe_kinematics.types import Array

_NO_READING = re.compile(r"|[-+]?nan|#?n/?a|-+|null|none", re.IGNORECASE)


class Rows(NamedTuple):
    path: Path
    lines: list[int]
    q: Array
    measured: Array | None  # (N, 3) or (N, 4, 4); or else the tool rested at points
    labels: list[str]  # empty texts, if the whole file is of one point
    headings: list[str]  # of what was measured
    unexplained: list[str]


def read_rows(path: Path, joints: dict[str, bool], layout: Layout, units: Units) -> Rows:
    """`joints` says of each joint's name whether it turns."""
    table = read_table(path, plain=plain_heading)
    with within(path):
        columns = find_columns(table, list(joints), layout)
        lines = _lines_with_readings(table, columns, path)
        q = np.hstack(
            [
                _numbers(
                    table,
                    lines,
                    [key],
                    *((ANGLE_UNITS, units.joint_angle) if turns else (LENGTHS, units.slide)),
                )
                for key, turns in zip(columns.joints, joints.values(), strict=True)
            ]
        )
        measured = _measured(table, lines, columns, units) if columns.position else None
        labels = [_label(table, line, None if columns.position else columns.label) for line in lines]

    def headings(keys: list[str]) -> list[str]:
        return [table.headings[table.columns[key]] for key in keys]

    return Rows(
        path,
        lines,
        q,
        measured,
        labels,
        headings(columns.position + columns.orientation),
        headings(columns.unexplained),
    )


def _lines_with_readings(table: Table, columns: Columns, path: Path) -> list[int]:
    """An instrument that loses its target leaves its cells empty."""
    keys = columns.position + columns.orientation
    lost = [line for line in table.rows if any(_NO_READING.fullmatch(table.text(line, key)) for key in keys)]
    if len(lost) == len(table.rows):
        raise ModelError(f"no row has a number in each of the columns {', '.join(keys)}")
    if lost:
        others = f", and so are {len(lost) - 1} more" * (len(lost) > 1)
        warn_at(path, lost[0], f"the row has no measurement, and is left out{others}")
    return sorted(table.rows.keys() - lost)


def _numbers(
    table: Table, lines: list[int], keys: list[str], units: dict[str, float], unless_stated: float
) -> Array:
    return np.array([[table.number(line, key, units, unless_stated) for key in keys] for line in lines])


def _measured(table: Table, lines: list[int], columns: Columns, units: Units) -> Array:
    positions = _numbers(table, lines, columns.position, LENGTHS, units.position)
    if not columns.orientation:
        return positions
    poses = np.tile(np.eye(4), (len(lines), 1, 1))
    if len(columns.orientation) == 4:
        for pose, line, xyzw in zip(
            poses, lines, _numbers(table, lines, columns.orientation, {}, 1), strict=True
        ):
            with at_line(line):
                pose[:] = pose_from_quaternion(np.zeros(3), xyzw, "the orientation")
    else:
        angles = _numbers(table, lines, columns.orientation, ANGLE_UNITS, units.orientation)
        is_vector = columns.rotation == ROTATION_VECTOR
        rotations = (
            Rotation.from_rotvec(angles) if is_vector else Rotation.from_euler(columns.rotation, angles)
        )
        poses[:, :3, :3] = rotations.as_matrix()
    poses[:, :3, 3] = positions
    return poses


def _label(table: Table, line: int, key: str | None) -> str:
    if key is None:
        return ""
    if not (label := unmarked(table.text(line, key))):
        raise ModelError(f"the row has no label under {key!r}", line)
    return plain_label(label)
