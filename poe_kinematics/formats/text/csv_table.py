"""CSV files, as people and spreadsheets save them."""

import csv
import io
import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from poe_kinematics.errors import ModelError, at_line, within
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.numbers import number

LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
ANGLE_UNITS = {"rad": 1.0, "deg": math.pi / 180, "°": math.pi / 180}
_TITLE_LINES = 50
_HEADING = re.compile(r"(.*?)(?:\s*[(\[]([^(\[]*)[)\]]|[ _](m|cm|mm|rad|deg))?", re.DOTALL)
_DECIMAL = re.compile(r"[-+\N{MINUS SIGN}]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_LIKE_THOUSANDS = re.compile(r"[-+\N{MINUS SIGN}]?[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True)
class Table:
    header_line: int
    headings: list[str]  # as written
    keys: list[str]  # in lower case, and without their units
    units: list[str]
    rows: dict[int, list[str]]  # by line
    delimiter: str

    def text(self, line: int, key: str) -> str:
        return self.rows[line][self.keys.index(key)] if key in self.keys else ""

    def number(
        self, line: int, key: str, units: dict[str, float], unless_stated: float = 1.0, infinite: bool = False
    ) -> float:
        """In metres or radians. `units` are those that the heading may state."""
        text, unit = self.text(line, key), self.units[self.keys.index(key)]
        if unit and unit not in units:
            cause = f"column {key!r} cannot be in {unit!r}, only in: {', '.join(units) or 'no unit'}"
            raise ModelError(cause, self.header_line)
        if (doubtful := _LIKE_THOUSANDS.fullmatch(text)) and doubtful[1] != self._decimal_mark:
            thousands = text.replace(doubtful[1], "")
            raise ModelError(f"{key} is {text}, which may mean {thousands}; write that, or {text}0", line)
        with at_line(line):
            plain = text.replace(",", ".") if text.count(",") == 1 and "." not in text else text
            return number(plain, key, infinite) * units.get(unit, unless_stated)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The one to trust in 1,234 or 1.234, going by the delimiter and the numbers that leave no doubt."""
        cells = (cell for row in self.rows.values() for cell in row if not _LIKE_THOUSANDS.fullmatch(cell))
        marks = {found[1] for found in map(_DECIMAL.fullmatch, cells) if found}
        if len(marks) == 1:
            return marks.pop()
        if marks and self.delimiter != ",":
            return None
        return "," if self.delimiter == ";" else "."


def read_table(path: str | os.PathLike[str], required: Collection[str], synonyms: dict[str, str]) -> Table:
    """The header is the first line that names the required columns. What stands above it is a title."""
    text = read_text(path)
    with within(path):
        for delimiter in ",;\t":
            records = _records(text, delimiter)
            for line, headings in records:
                keys, units = _read_headings(headings, synonyms)
                if set(required) <= set(keys):
                    rows = {line: [cell.strip() for cell in row] for line, row in records}
                    return _checked(Table(line, headings, keys, units, rows, delimiter))
                if line > _TITLE_LINES:
                    break
        raise ModelError(f"no header line names the columns {', '.join(required)}")


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each with the line on which it begins: a quoted cell may run over several."""
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"{error}; is a quotation mark left open?", line) from None


def _read_headings(headings: Sequence[str], synonyms: dict[str, str]) -> tuple[list[str], list[str]]:
    plain = (" ".join(unicodedata.normalize("NFKC", heading).split()) for heading in headings)
    parts = [_HEADING.fullmatch(heading.strip("# ").lower()) for heading in plain]
    keys = [synonyms.get(part[1], part[1]) for part in parts if part]
    return keys, [(part[2] or part[3] or "").strip() for part in parts if part]


def _checked(table: Table) -> Table:
    for key, times in Counter(table.keys).items():
        if key and times > 1:
            raise ModelError(f"the column {key!r} is there twice; keep one", table.header_line)
    width = len(table.keys)
    for line, row in list(table.rows.items()):
        if not any(row):
            del table.rows[line]
        elif any(row[width:]):
            raise ModelError(f"it has {len(row)} cells, but the header has {width}", line)
        else:
            row += [""] * (width - len(row))
    if not table.rows:
        raise ModelError("there are no rows below the header", table.header_line)
    return table
