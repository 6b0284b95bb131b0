"""Tables of numbers, as instruments and scripts write them: with any columns, and perhaps no header."""

import os
import re
from collections.abc import Callable

from poe_kinematics.errors import ModelError, within
from poe_kinematics.formats.text.csv_table import Table, finished, read_headings
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.records import Record, records

_NUMBER = re.compile(
    r"[-+\N{MINUS SIGN}]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)? ?(m|cm|mm|rad|deg|°)?|nan", re.I
)
_UNIT = re.compile(
    r"[(\[]? ?(-|m|[cmµμu]m|in|rad|deg|°|(milli|centi)?met(er|re)s?|radians?|degrees?) ?[)\]]?", re.I
)
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 200, 2**19


def read_number_table(path: str | os.PathLike[str], plain: Callable[[str], str] = str) -> Table:
    """The header is the line above the numbers. With none, header_line is 0, and the keys are "1", "2", …

    `plain` turns a heading, in lower case, into its usual spelling.
    """
    text = read_text(path)
    with within(path):
        delimiter = max(",;\t ", key=lambda each: _numbers_in(text, each))
        lines = list(records(text, delimiter, path))
        first = _first_of_the_numbers(lines)
        width = max(_width(cells) for _, cells in lines[first : first + 2])
        line, headings = _header(lines[: first + 1], width, delimiter)
        repeated = headings if line else None  # files that were joined repeat their header
        rows = {
            number: cells
            for number, cells in lines[0 if line else first :]
            if number > line and cells != repeated and not _is_remark(cells)
        }
        keys, units = read_headings(headings, plain)
        table = Table(line, headings, keys, units, rows, delimiter)
        others = [(number, cells) for number, cells in lines if number not in rows and number != line]
        return finished(table, others, list(filter(None, keys)), path)


def _header(lines: list[Record], width: int, delimiter: str) -> Record:
    """The last of the lines is the first that is full of numbers. Titles and remarks have fewer cells."""
    for line, cells in reversed(lines[:-1]):
        cells = cells[1:] if cells[0] == "#" and delimiter == " " else cells
        fits = _width(cells) == width if delimiter == " " else 2 * sum(map(bool, cells)) > width
        if fits and 4 * _count(cells) < width and not _is_of_units(cells):
            return line, cells
    return lines[-1] if _is_a_count(lines[-1][1]) else (0, [str(number + 1) for number in range(width)])


def _count(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in cells)


def _numbers_in(text: str, delimiter: str) -> int:
    sample = "\n".join(text[:_SAMPLED_CHARACTERS].split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES])
    return sum(_count(line.replace('"', "").split(delimiter)) for line in sample.split("\n"))


def _first_of_the_numbers(lines: list[Record]) -> int:
    """A title may hold a date or a serial number, but far fewer numbers than a row."""
    counts = [0 if _is_remark(cells) else _count(cells) for _, cells in lines[:_SAMPLED_LINES]]
    if not any(counts):
        raise ModelError("it has no rows of numbers")
    usual = sorted(filter(None, counts))[sum(map(bool, counts)) // 2]
    return next(index for index, count in enumerate(counts) if 2 * count > usual)


def _width(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def _is_a_count(cells: list[str]) -> bool:
    """pandas numbers the columns that have no names, and some makers name their joints 1, 2, 3."""
    numbers = sorted(cell for cell in cells if _NUMBER.fullmatch(cell))
    return any(numbers == sorted(str(start + n) for n in range(max(len(numbers), 3))) for start in (0, 1))


def _is_of_units(cells: list[str]) -> bool:
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > sum(map(bool, cells))


def _is_remark(cells: list[str]) -> bool:
    """A label may begin with # too."""
    return cells[0].startswith("#") and 2 * _count(cells) < _width(cells)
