"""Finding a CSV file's delimiter and its header, and reading the headings."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.records import Record

_UNIT_WORDS = {
    "m": "met(er|re)s?",
    "cm": "centimet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "µm": "[µμu]m",
    "in": "inch(es)?",
    "rad": "radians?",
    "deg": "degrees?|degs|°|º",
    "": "[-–—1]|none|unitless",
}
_HEADING = re.compile(r"(.*?)(?:\s*[(\[]([^(\[]*)[)\]]|[ _](m|cm|mm|rad|deg))?", re.DOTALL)
_NUMBER = re.compile(
    r"[-+\N{MINUS SIGN}]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)? ?(m|cm|mm|rad|deg|°)?|nan", re.I
)
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 200, 2**19


def normalised(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).split()).strip("# ").lower()


def read_headings(headings: Sequence[str], plain: Callable[[str], str]) -> tuple[list[str], list[str]]:
    parts = [part for heading in headings if (part := _HEADING.fullmatch(plain(normalised(heading))))]
    return [plain(part[1]) for part in parts], [unit_named(part[2] or part[3] or "") for part in parts]


def unit_named(text: str) -> str:
    word = text.strip("()[] ").lower()
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, word)), word)


def delimiter_of(text: str, required: Collection[str], plain: Callable[[str], str]) -> str:
    """The one that shows the required columns, and the most numbers. Titles would mislead csv.Sniffer."""
    sample = text[:_SAMPLED_CHARACTERS].splitlines(keepends=True)[:_SAMPLED_LINES]

    def merit(delimiter: str) -> tuple[bool, int]:
        is_named = False
        with suppress(csv.Error):
            rows = csv.reader(sample, delimiter=delimiter, skipinitialspace=True)
            is_named = bool(required) and any(_names(cells, required, plain) for cells in rows)
        return is_named, sum(_count(line.replace('"', "").split(delimiter)) for line in sample)

    return max(",;\t" if required else ",;\t ", key=merit)


def split_at_names(
    lines: list[Record], required: Collection[str], plain: Callable[[str], str]
) -> tuple[Record, list[Record]]:
    """The header, and the rows below it."""
    for index, (_, cells) in enumerate(lines[:_SAMPLED_LINES]):
        if _names(cells, required, plain):
            return lines[index], lines[index + 1 :]
    raise ModelError(f"no header line names the columns {', '.join(required)}")


def split_at_numbers(lines: list[Record], delimiter: str) -> tuple[Record, list[Record]]:
    """The same for a table as instruments and scripts write it: with any columns, and perhaps no header."""
    first = _first_of_the_numbers(lines)
    width = max(_width(cells) for _, cells in lines[first : first + 2])
    start, headings = _header(lines[: first + 1], width, delimiter)
    rows = lines[0 if start else first :]
    return (start, headings), [
        (line, cells) for line, cells in rows if line > start and not _is_remark(cells)
    ]


def _names(cells: list[str], required: Collection[str], plain: Callable[[str], str]) -> bool:
    return set(required) <= set(read_headings(cells, plain)[0])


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
    units = [unit_named(cell) for cell in cells if cell]
    return 2 * sum(unit in _UNIT_WORDS for unit in units) > len(units)


def _is_remark(cells: list[str]) -> bool:
    """A label may begin with # too."""
    return cells[0].startswith("#") and 2 * _count(cells) < _width(cells)
