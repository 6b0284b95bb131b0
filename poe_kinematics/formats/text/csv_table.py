"""CSV files, as people and spreadsheets save them."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from poe_kinematics.errors import ModelError, at_line, warn_at, within
from poe_kinematics.formats.text.csv_header import (
    delimiter_of,
    read_headings,
    split_at_names,
    split_at_numbers,
    unit_named,
)
from poe_kinematics.formats.text.encodings import LARGEST_FILE, read_text
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.formats.text.records import fewest_values, records, values_in

LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
ANGLE_UNITS = {"rad": 1.0, "deg": math.pi / 180, "°": math.pi / 180}
_CELL_WITH_UNIT = re.compile(r"(.*\d) ?(m|cm|mm|rad|deg|°)")
_SUMMARY = re.compile(
    r"(grand |sub-?)?total[se]?\b.*|(sum|summe|gesamt|somme|average|mean|Σ):?", re.IGNORECASE
)
_DECIMAL = re.compile(r"[-+\N{MINUS SIGN}]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+\N{MINUS SIGN}]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")  # 1,234.5
_LIKE_THOUSANDS = re.compile(r"[-+\N{MINUS SIGN}]?[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True)
class Table:
    header_line: int
    headings: list[str]  # as written
    keys: list[str]  # in lower case, and without their units
    units: list[str]
    rows: dict[int, list[str]]  # by line; they may be shorter than the header
    delimiter: str

    def text(self, line: int, key: str) -> str:
        row, column = self.rows[line], self.columns.get(key)
        return row[column] if column is not None and column < len(row) else ""

    def number(
        self,
        line: int,
        key: str,
        units: dict[str, float],
        unless_stated: float = 1.0,
        infinite: bool = False,
        text: str | None = None,
    ) -> float:
        """In metres or radians. `units` are those that may be stated. `text` stands in for the cell's."""
        text, unit = text or self.text(line, key), self.units[self.columns[key]]
        if unit and unit not in units:
            cause = f"column {key!r} cannot be in {unit!r}, only in: {', '.join(units) or 'no unit'}"
            raise ModelError(cause, self.header_line)
        if (marked := _CELL_WITH_UNIT.fullmatch(text)) and marked[2] in units:
            text, unit = marked.groups()
        if (doubtful := _LIKE_THOUSANDS.fullmatch(text)) and doubtful[1] != self._decimal_mark:
            thousands = text.replace(doubtful[1], "")
            raise ModelError(f"{key} is {text}, which may mean {thousands}; write that, or {text}0", line)
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        with at_line(line):
            plain = text.replace(",", ".") if text.count(",") == 1 and "." not in text else text
            return number(plain, f"column {key}" if key.isdigit() else key, infinite) * units.get(
                unit, unless_stated
            )

    @cached_property
    def columns(self) -> dict[str, int]:
        return {key: column for column, key in enumerate(self.keys)}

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


def read_table(
    path: str | os.PathLike[str], required: Collection[str] = (), plain: Callable[[str], str] = str
) -> Table:
    """The header is the first line that names the required columns, or else the line above the numbers.

    With no header, header_line is 0, and the keys are "1", "2", …
    `plain` turns a heading, in lower case, into its usual spelling.
    """
    text = read_text(path)
    with within(path):
        delimiter = delimiter_of(text, required, plain)
        lines = list(records(text, delimiter, path))
        (start, headings), below = (
            split_at_names(lines, required, plain) if required else split_at_numbers(lines, delimiter)
        )
        # Files that were joined repeat their header.
        rows = {line: cells for line, cells in below if not (start and cells == headings)}
        left_out = [(line, cells) for line, cells in lines if line not in rows and line != start]
        table = Table(start, headings, *read_headings(headings, plain), rows, delimiter)
        _check_shape(table)
        _take_row_of_units(table, required or list(filter(None, table.keys)))
        _drop_summaries(table, path)
        if not rows:
            raise ModelError("there are no rows below the header", start)
    fewest = fewest_values(next(iter(rows.values())), delimiter)
    for line, cells in left_out:
        if values_in(cells, delimiter) >= fewest:
            warn_at(path, line, "it looks like a row, but is taken for a title or a remark, and left out")
    return table


def _take_row_of_units(table: Table, required: Collection[str]) -> None:
    """Some tables have their units in a row of their own, under the header."""
    line = min(table.rows, default=0)
    cells = [table.text(line, key) for key in required] if line else []
    has_units = any(unit_named(cell) in LENGTH_UNITS | ANGLE_UNITS for cell in cells)
    if re.search(r"\d", "".join(cells)) or not (has_units or set(cells) - {""} == {"-"}):
        return
    for index, unit in enumerate(map(unit_named, table.rows.pop(line)[: len(table.keys)])):
        if unit and table.units[index] not in ("", unit):
            raise ModelError(
                f"{table.keys[index]!r} is in {table.units[index]} above, and in {unit} here", line
            )
        table.units[index] = unit or table.units[index]


def _drop_summaries(table: Table, path: object) -> None:
    """A spreadsheet's row of totals may well be within the arm's reach."""
    is_at_the_end = True
    for line, row in reversed(list(table.rows.items())):
        label = next(filter(_SUMMARY.fullmatch, row), "")
        is_at_the_end &= bool(label)
        if is_at_the_end or "total" in label.lower():
            warn_at(path, line, f"the row {label!r} looks like a summary of the others, and is left out")
            del table.rows[line]


def _check_shape(table: Table) -> None:
    for key, times in Counter(table.keys).items():
        if key and times > 1:
            raise ModelError(f"the column {key!r} is there twice; keep one", table.header_line)
    width, first = len(table.keys), "header" if table.header_line else "first row"
    if width * len(table.rows) > LARGEST_FILE:  # more than a file could hold, were its rows written in full
        raise ModelError(f"it has more than {LARGEST_FILE:,} cells")
    for line, row in table.rows.items():
        if any(row[width:]):
            raise ModelError(f"it has {len(row)} cells, but the {first} has {width}", line)
