"""CSV text → records. Every reader splits it here, so that no row can hide inside a quoted cell."""

import csv
import re
from collections.abc import Iterable, Iterator

from poe_kinematics.errors import ModelError, warn_at

MOST_LINES, MOST_COLUMNS = 2_000_000, 16_384  # a spreadsheet holds no more

Record = tuple[int, list[str]]

_VALUE = re.compile(r"\s*[-+\N{MINUS SIGN}]?([.,]?\d|pi\b|π|[dqθ]_?\d)", re.IGNORECASE)  # q3, in a DH table


def records(text: str, delimiter: str, path: object, strict: bool = False) -> Iterator[Record]:
    """Those that are not empty, each with the line on which it begins, and with its cells stripped.

    `strict` refuses text after a cell's closing quotation mark.
    """
    if text.count("\n") > MOST_LINES:
        raise ModelError(f"it has more than {MOST_LINES:,} lines")
    line, delimiters = 1, 0

    def lines() -> Iterator[str]:
        nonlocal delimiters
        for found in re.finditer(r".*\n|.+", text):
            if (delimiters := delimiters + found[0].count(delimiter)) >= MOST_COLUMNS:
                raise ModelError(f"it has more than {MOST_COLUMNS:,} columns", line)
            yield found[0]
        if reader.line_num >= line:
            raise ModelError("a quotation mark is opened and never closed", line)

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_is_one_row(cells, delimiter, path, line, reader.line_num)
            if "".join(cells).strip():
                yield line, [cell.strip() for cell in cells]
            line, delimiters = reader.line_num + 1, 0
    except csv.Error as error:
        raise ModelError(f"{error}; is a quotation mark left open?", line) from None


def values_in(cells: Iterable[str], delimiter: str) -> int:
    """As if there were no quotation marks."""
    pieces = delimiter.join(cells).replace("\n", delimiter).split(delimiter)
    return sum(bool(_VALUE.match(piece)) for piece in pieces)


def fewest_values(row: Iterable[str], delimiter: str) -> int:
    """That make a line another such row: three, as in x, y, z, unless it has fewer. A header has none."""
    return min(values_in(row, delimiter) or 2, 3)


def _check_is_one_row(cells: list[str], delimiter: str, path: object, first: int, last: int) -> None:
    """Two stray quotation marks, such as ditto marks, are valid CSV. So is a note of several lines."""
    fewest = fewest_values((cell for cell in cells if "\n" not in cell), delimiter)
    cause = f"a quotation mark is closed only on line {last}"
    if any("\n" in cell and delimiter in cell and values_in([cell], delimiter) >= fewest for cell in cells):
        raise ModelError(f"{cause}, so rows would be lost; close it, or remove it", first)
    if sum(values_in([line], delimiter) >= fewest for line in delimiter.join(cells).split("\n")) > 1:
        warn_at(path, first, f"{cause}, so these lines are read as one row")
