"""Cells for a CSV file that a spreadsheet may open."""

import re

_PLAIN_NUMBER = re.compile(r"[-+][0-9.,]+([eE][-+]?[0-9]+)?")


def as_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _PLAIN_NUMBER.fullmatch(cell)
    return "'" * is_formula + cell.replace("\r", "\n")  # csv does not quote a lone \r, which ends a row
