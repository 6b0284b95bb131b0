"""CSV text that a spreadsheet may open. It would run any cell that begins like a formula."""

import csv
import io
import re
from collections.abc import Iterable

_PLAIN_NUMBER = re.compile(r"[-+][0-9.,]+([eE][-+]?[0-9]+)?")
# A spreadsheet that splits at another delimiter ignores our quotes, so a cell may begin after any of these.
_BREAKS, _SIGN = r'\s,;|"', "[-=+@－＝＋＠]"
_PROSE = rf"(?<=[^{_BREAKS}] )(?:{_SIGN} |[-+][\d.]+(?:e[-+]\d+)?(?:,? |$))"  # as in "a - b" or "at -5"
_FORMULA = re.compile(rf"(?<![^{_BREAKS}])(?!{_PROSE})(?={_SIGN})")
_MARK = re.compile(rf"(?<![^{_BREAKS}])'(?=\s*{_SIGN})")


def csv_text(rows: Iterable[Iterable[object]], ending: str = "\n") -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=ending).writerows(
        [_marked(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def unmarked(cell: str) -> str:
    """As it was before csv_text."""
    return _MARK.sub("", cell)


def _marked(cell: str) -> str:
    cell = cell.replace("\r", "\n")  # csv does not quote a lone \r, which ends a row
    return cell if _PLAIN_NUMBER.fullmatch(cell) else _FORMULA.sub("'", cell)
