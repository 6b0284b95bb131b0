"""Denavit–Hartenberg tables → Model."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import ModelError, at_line, refuse_slips, unknown_name, within
from poe_kinematics.formats.text.csv_table import ANGLE_UNITS, LENGTH_UNITS, Table, read_table
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.model.model import Joint, Model, check_joint_count, refuse_repeats
from poe_kinematics.model.screws import model_from_screws

Row = tuple[float, float, float, float, str]  # the COLUMNS

CONVENTIONS = ("standard", "modified")
COLUMNS = ("a", "alpha", "d", "theta", "type")
SCREWS = {"revolute": (0, 0, 1, 0, 0, 0), "prismatic": (0, 0, 0, 0, 0, 1)}
_SHORT_TYPES = {"r": "revolute", "p": "prismatic"}
_SYNONYMS = {
    "α": "alpha",
    "θ": "theta",
    "offset": "theta",
    "r": "a",
    "joint": "name",
    "min": "lower",
    "max": "upper",
}


def model_from_dh(
    rows: Iterable[Any],
    convention: str = "standard",
    limits: ArrayLike | None = None,
    names: Sequence[str] | None = None,
) -> Model:
    """A standard row is Rz(θ) Tz(d) Tx(a) Rx(α), and a modified one (Craig's) is Rx(α) Tx(a) Rz(θ) Tz(d)."""
    if convention not in CONVENTIONS:
        raise ModelError(unknown_name("convention", convention, CONVENTIONS))
    if isinstance(rows, str) or not np.iterable(rows):
        raise ModelError(f"a DH table is a list of rows, not {rows!r:.60}")
    T, screws = np.eye(4), []
    for index, row in enumerate(rows, start=1):
        check_joint_count(index)
        with within(f"DH row {index}"):
            a, alpha, d, theta, kind = _read_row(row)
        along_x, along_z = lie.exp([alpha, 0, 0, a, 0, 0]), lie.exp([0, 0, theta, 0, 0, d])
        if convention == "modified":
            T = T @ along_x
        screws.append(lie.adjoint(T) @ SCREWS[kind])
        T = T @ along_z @ along_x if convention == "standard" else T @ along_z
    return model_from_screws(screws, T, limits=limits, names=names)


def model_from_dh_file(path: str | os.PathLike[str], convention: str, degrees: bool) -> Model:
    table, radian = read_table(path, ("a", "alpha", "d"), _SYNONYMS), math.pi / 180 if degrees else 1.0
    with within(path):
        _check_columns(table, path)
        check_joint_count(len(table.rows))
        rows, joints = [], []
        for index, line in enumerate(table.rows, start=1):
            with at_line(line):
                rows.append(_table_row(table, line, radian))
                joints.append(_table_joint(table, line, f"joint{index}", rows[-1][-1], radian))
        names = [joint.name for joint in joints]
        refuse_repeats("joint", names, list(table.rows))
        return model_from_dh(rows, convention, [(joint.lower, joint.upper) for joint in joints], names)


def _check_columns(table: Table, path: object) -> None:
    """Remarks are welcome, but "joint type" was meant to count."""
    known = (*COLUMNS, "name", "lower", "upper")
    refuse_slips("column", dict.fromkeys(table.keys, table.header_line), known, 0.7)
    if unread := ", ".join(repr(key) for key in table.keys if key and key not in known):
        advice = f"the columns that count are {', '.join(known)}"
        warnings.warn(f"{path}: line {table.header_line}: passing over {unread}; {advice}", stacklevel=3)


def _table_row(table: Table, line: int, radian: float) -> Row:
    a, d = (table.number(line, key, LENGTH_UNITS) for key in ("a", "d"))
    alpha = table.number(line, "alpha", ANGLE_UNITS, radian)
    theta = table.number(line, "theta", ANGLE_UNITS, radian) if "theta" in table.keys else 0
    _refuse_degrees(alpha, theta, "give --degrees, or write the heading as alpha (deg)")
    return a, alpha, d, theta, _kind(table.text(line, "type") if "type" in table.keys else "R")


def _table_joint(table: Table, line: int, default_name: str, kind: str, radian: float) -> Joint:
    if not (name := table.text(line, "name") if "name" in table.keys else default_name):
        raise ModelError("the joint has no name")
    units, unless_stated = (ANGLE_UNITS, radian) if kind == "revolute" else (LENGTH_UNITS, 1.0)
    lower, upper = (
        table.number(line, key, units, unless_stated, infinite=True) if table.text(line, key) else none
        for key, none in (("lower", -math.inf), ("upper", math.inf))
    )
    return Joint(name, lower, upper)


def _read_row(row: Any) -> Row:
    if not isinstance(row, Mapping):
        cells = list(row) if np.iterable(row) and not isinstance(row, str) else []
        if len(cells) not in (4, 5):
            raise ModelError(f"it must be (a, alpha, d, theta), and perhaps a type, not {row!r:.60}")
        row = dict(zip(COLUMNS, cells, strict=False))
    for key in row:
        if key not in COLUMNS:
            raise ModelError(unknown_name("key", key, COLUMNS))
    a, alpha, d, theta = (number(row.get(key, 0), key) for key in COLUMNS[:4])
    _refuse_degrees(alpha, theta, "give radians")
    return a, alpha, d, theta, _kind(row.get("type", "R"))


def _refuse_degrees(alpha: float, theta: float, remedy: str) -> None:
    if max(abs(alpha), abs(theta)) > 6.3:
        raise ModelError(f"alpha = {alpha:g} and theta = {theta:g} look like degrees; {remedy}")


def _kind(value: object) -> str:
    kind = _SHORT_TYPES.get(str(value).lower(), str(value).lower())
    if kind not in SCREWS:
        raise ModelError(unknown_name("type", value, SCREWS))
    return kind
