"""The rows of a Denavit–Hartenberg table → Model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import ModelError, unknown_name, within
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.model.model import Model, check_joint_count
from poe_kinematics.model.screws import model_from_screws

Row = tuple[float, float, float, float, str]  # the COLUMNS

CONVENTIONS = ("standard", "modified")
COLUMNS = ("a", "alpha", "d", "theta", "type")
SCREWS = {"revolute": (0, 0, 1, 0, 0, 0), "prismatic": (0, 0, 0, 0, 0, 1)}
_SHORT_TYPES = {"r": "revolute", "p": "prismatic"}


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
    refuse_degrees(alpha, theta, "give radians")
    return a, alpha, d, theta, kind_of(row.get("type", "R"))


def refuse_degrees(alpha: float, theta: float, remedy: str) -> None:
    if max(abs(alpha), abs(theta)) > 6.3:
        raise ModelError(f"alpha = {alpha:g} and theta = {theta:g} look like degrees; {remedy}")


def kind_of(value: object) -> str:
    kind = _SHORT_TYPES.get(str(value).lower(), str(value).lower())
    if kind not in SCREWS:
        raise ModelError(unknown_name("type", value, SCREWS))
    return kind
