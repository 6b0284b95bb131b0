"""How the commands print."""

import importlib.util
import io
import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from poe_kinematics.errors import InputError
from poe_kinematics.formats.text.encodings import noted_files
from poe_kinematics.formats.writing import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROGRAM = "poe-kinematics"


def printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def complain(message: str) -> None:
    print(f"{PROGRAM}: {printable(message)}", file=sys.stderr)


def figures(values: Iterable[float], decimals: int = 6) -> list[str]:
    return [f"{round(value, decimals) + 0.0:.{decimals}f}" for value in values]


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1, remarks: Sequence[str] = ()) -> None:
    """Text to the left, and numbers to the right. A row's remark follows a #, which numpy.loadtxt skips."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(len(row[i]) for row in cells if i < len(row)) for i in range(max(map(len, cells)))]
    for row, remark in zip_longest(cells, remarks):
        padded = (
            cell.ljust(widths[i]) if i < text_columns else cell.rjust(widths[i]) for i, cell in enumerate(row)
        )
        print("  ".join(padded).rstrip() + (f"  # {remark}" if remark else ""))


def print_json(document: object) -> None:
    print(json.dumps(document, ensure_ascii=False, allow_nan=False))


def check_output(path: Path | None) -> None:
    """Once every input is read, but before the work is done, and before anything is lost."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
    is_plain_file = path.is_file() and not path.is_symlink()
    if is_plain_file and not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
        raise InputError(f"cannot write {path}: it is read-only, or its folder is")
    if path.exists() and any(source.exists() and path.samefile(source) for source in noted_files()):
        raise InputError(f"{path} is an input; choose another --output")


def check_plot(path: Path | None) -> None:
    check_output(path)
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot must end in .png, .svg or .pdf, not {path.name}")
    if path and not importlib.util.find_spec("matplotlib"):
        raise InputError('--plot needs matplotlib: in the clone, pip install ".[plot]"')


def write_output(path: Path | None, text: str) -> None:
    if path is None:
        sys.stdout.write(text)
    else:
        write_file(path, text.encode())


def write_plot(path: Path, figure: "Figure") -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:], dpi=110)
    write_file(path, picture.getvalue())
