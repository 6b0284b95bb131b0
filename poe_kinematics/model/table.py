"""CSV files, as people and spreadsheets save them."""

import csv
import io
import math
import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from poe_kinematics.errors import ModelError
from poe_kinematics.model.text import number, read_text

LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
ANGLE_UNITS = {"rad": 1.0, "deg": math.pi / 180, "°": math.pi / 180}
_TITLE_LINES = 50
_HEADING = re.compile(r"(.*?)(?:\s*[(\[](.*)[)\]]|[ _](m|cm|mm|rad|deg))?", re.DOTALL)


@dataclass(frozen=True)
class Table:
    path: str
    headings: list[str]  # as written
    keys: list[str]  # in lower case, and without their units
    units: list[str]
    rows: dict[int, list[str]]  # by line
    decimal_comma: bool

    def text(self, line: int, key: str) -> str:
        return self.rows[line][self.keys.index(key)] if key in self.keys else ""

    def number(self, line: int, key: str, units: dict[str, float], unless_stated: float = 1.0) -> float:
        """In metres or radians. `units` are those that the heading may state."""
        text, unit = self.text(line, key), self.units[self.keys.index(key)]
        if unit and unit not in units:
            raise ModelError(
                f"{self.path}: column {key!r} cannot be in {unit!r}, only in: {', '.join(units)}"
            )
        plain = text.replace(",", ".") if self.decimal_comma else text
        return number(plain, f"{self.path}: line {line}: {key}") * units.get(unit, unless_stated)


def read_table(path: str | os.PathLike[str], required: Collection[str], synonyms: dict[str, str]) -> Table:
    """The header is the first line that names the required columns. What stands above it is a title."""
    text = read_text(path)
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for headings in reader:
                keys, units = _read_headings(headings, synonyms)
                if set(required) <= set(keys):
                    rows = {}
                    for row in reader:
                        rows[reader.line_num] = [cell.strip() for cell in row]
                    return _checked(Table(str(path), headings, keys, units, rows, delimiter != ","))
                if reader.line_num > _TITLE_LINES:
                    break
        except csv.Error as error:
            raise ModelError(f"{path}: line {reader.line_num}: {error}") from None
    raise ModelError(f"{path}: no header line names the columns {', '.join(required)}")


def _read_headings(headings: Sequence[str], synonyms: dict[str, str]) -> tuple[list[str], list[str]]:
    parts = [_HEADING.fullmatch(heading.strip(" #\t\xa0").lower()) for heading in headings]
    keys = [synonyms.get(part[1], part[1]) for part in parts if part]
    return keys, [(part[2] or part[3] or "").strip() for part in parts if part]


def _checked(table: Table) -> Table:
    for key in table.keys:
        if key and table.keys.count(key) > 1:
            raise ModelError(f"{table.path}: the column {key!r} is there twice; keep one")
    width = len(table.keys)
    for line, row in list(table.rows.items()):
        if not any(row):
            del table.rows[line]
        elif any(row[width:]):
            raise ModelError(f"{table.path}: line {line} has {len(row)} cells, but the header has {width}")
        else:
            row += [""] * (width - len(row))
    if not table.rows:
        raise ModelError(f"{table.path}: there are no rows below the header")
    return table
