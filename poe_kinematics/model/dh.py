"""Denavit–Hartenberg tables → Model."""

import difflib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import ModelError, unknown_name
from poe_kinematics.model.model import Model
from poe_kinematics.model.screws import model_from_screws
from poe_kinematics.model.table import ANGLE_UNITS, LENGTH_UNITS, Table, read_table
from poe_kinematics.model.text import number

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
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise ModelError(f"a DH table is a list of rows, not {rows!r:.60}")
    T, screws = np.eye(4), []
    for index, row in enumerate(rows, start=1):
        a, alpha, d, theta, kind = _read_row(row, f"DH row {index}:")
        along_x, along_z = lie.exp([alpha, 0, 0, a, 0, 0]), lie.exp([0, 0, theta, 0, 0, d])
        if convention == "modified":
            T = T @ along_x
        screws.append(lie.adjoint(T) @ SCREWS[kind])
        T = T @ along_z @ along_x if convention == "standard" else T @ along_z
    return model_from_screws(screws, T, limits=limits, names=names)


def model_from_dh_file(path: str | os.PathLike[str], convention: str, degrees: bool) -> Model:
    table = read_table(path, ("a", "alpha", "d"), _SYNONYMS)
    known = (*COLUMNS, "name", "lower", "upper")
    for key in table.keys:
        if key not in known and difflib.get_close_matches(key, known, cutoff=0.7):  # remarks are welcome
            raise ModelError(f"{path}: {unknown_name('column', key, known)}")
    radian = math.pi / 180 if degrees else 1.0
    rows, limits = [], []
    for line in table.rows:
        kind = _kind(table.text(line, "type") if "type" in table.keys else "R", f"{path}: line {line}:")
        a, d = (table.number(line, key, LENGTH_UNITS) for key in ("a", "d"))
        alpha = table.number(line, "alpha", ANGLE_UNITS, radian)
        theta = table.number(line, "theta", ANGLE_UNITS, radian) if "theta" in table.keys else 0
        rows.append((a, alpha, d, theta, kind))
        limits.append(_limits(table, line, kind, radian))
    names = [table.text(line, "name") for line in table.rows] if "name" in table.keys else None
    try:
        return model_from_dh(rows, convention, limits, names)
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None


def _limits(table: Table, line: int, kind: str, radian: float) -> list[float]:
    units, unless_stated = (ANGLE_UNITS, radian) if kind == "revolute" else (LENGTH_UNITS, 1.0)
    return [
        table.number(line, key, units, unless_stated) if table.text(line, key) else none
        for key, none in (("lower", -math.inf), ("upper", math.inf))
    ]


def _read_row(row: Any, what: str) -> tuple[float, float, float, float, str]:
    if not isinstance(row, Mapping):
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (4, 5):
            raise ModelError(f"{what} it must be (a, alpha, d, theta), and perhaps a type, not {row!r:.60}")
        row = dict(zip(COLUMNS, row, strict=False))
    for key in row:
        if key not in COLUMNS:
            raise ModelError(f"{what} {unknown_name('key', key, COLUMNS)}")
    a, alpha, d, theta = (number(row.get(key, 0), f"{what} {key}") for key in COLUMNS[:4])
    if max(abs(alpha), abs(theta)) > 6.3:
        raise ModelError(f"{what} alpha = {alpha:g} and theta = {theta:g} look like degrees, not radians")
    return a, alpha, d, theta, _kind(row.get("type", "R"), what)


def _kind(value: object, what: str) -> str:
    kind = _SHORT_TYPES.get(str(value).lower(), str(value).lower())
    if kind not in SCREWS:
        raise ModelError(f"{what} {unknown_name('type', value, SCREWS)}")
    return kind
