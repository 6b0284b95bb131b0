"""The CSV file: `point,<joint>,…`, and a row for each press."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

from poe_kinematics.errors import InputError, ModelError, accessing
from poe_kinematics.formats.text.cells import csv_text, unmarked
from poe_kinematics.formats.text.encodings import LARGEST_FILE, check_size
from poe_kinematics.formats.text.records import Record, records
from poe_kinematics.formats.writing import write_file

_REMEDY = "save it as UTF-8 with commas and decimal points, or record to a new file"


class Row(NamedTuple):
    point: str
    positions: dict[str, float]


class JointFile:
    """It is read again before each change, since an editor may have saved it meanwhile."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.joints: list[str] = []  # none until there is a header
        self.rows: list[Row] = []
        self._appended: list[tuple[int, bytes]] = []  # where each row of this run begins, and its bytes
        with self._reporting():
            self._read()
            is_new = not path.exists()
            path.open("ab").close()
            if is_new:
                path.resolve().unlink()  # a run that records nothing leaves nothing

    def append(self, row: Row) -> None:
        """It is on the disk when this returns."""
        with self._reporting():
            before = self._read()
            if self.joints and set(self.joints) != set(row.positions):
                raise ModelError("its header has changed")
            joints = self.joints or list(row.positions)
            ending = found[0].decode() if (found := re.search(rb"\r\n?|\n", before)) else "\n"
            text = csv_text([[row.point, *(row.positions[name] for name in joints)]], ending)
            if not self.joints:
                text = csv_text([["point", *joints]], ending) + text
            elif not before.endswith((b"\n", b"\r")):
                text = ending + text
            added = text.encode()
            self._appended.append((self._write(added), added))
            self._read()

    def take_back(self) -> Row:
        """Only a row of this run, and only while the file still ends with it."""
        if not self._appended:
            raise InputError("this run has no row to take back")
        with self._reporting():
            start, added = self._appended[-1]
            if self._read()[start:] != added:
                raise ModelError("something else has changed it, so no row is taken back")
            with self.path.open("r+b") as file:
                file.truncate(start)
                os.fsync(file.fileno())
            row = self.rows[-1]
            self._appended.pop()
            self._read()
        return row

    def _write(self, added: bytes) -> int:
        """All of it or none. Returns where it begins."""
        if not self.path.exists():
            write_file(self.path, added)
            return 0
        with self.path.open("ab", buffering=0) as file:
            start = file.tell()
            try:
                while added:
                    added = added[file.write(added) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(start)  # a full disk must not leave half a number
                raise
        return start

    def _read(self) -> bytes:
        raw = b""
        if self.path.exists():
            if not self.path.is_file():
                raise ModelError("it is not a file")
            with self.path.open("rb") as file:
                raw = file.read(LARGEST_FILE + 1)
        check_size(len(raw), "it")
        self.joints, self.rows = _parse(raw)
        return raw

    def _reporting(self) -> AbstractContextManager[None]:
        return accessing(f"cannot write {self.path}")


def _parse(raw: bytes) -> tuple[list[str], list[Row]]:
    """It takes only what a row of ours can follow, so that no file ends up in two dialects."""
    text = raw.decode("utf-8-sig", "surrogateescape")
    if re.search("[\0\udc80-\udcff]", text):
        raise ModelError(f"it is not UTF-8 text; {_REMEDY}")
    if re.match(r'\s*("?point"?[;\t]|sep=)', text, re.IGNORECASE):
        raise ModelError(f"its cells are not separated by commas; {_REMEDY}")
    lines = _records(text)
    line, header = next(lines, (0, []))
    joints = [unmarked(cell) for cell in header[1:]]
    if header and (header[0].lower() != "point" or not joints or len(set(joints) - {""}) < len(joints)):
        raise ModelError("the header must be `point` and then the joints' names, each once", line)
    rows = []
    for line, (point, *cells) in lines:
        try:
            rows.append(Row(unmarked(point), dict(zip(joints, map(float, cells), strict=True))))
        except ValueError:
            cause = f"it is not a label and {len(joints)} numbers with decimal points"
            raise ModelError(f"{cause}; mend it, or record to a new file", line) from None
    return joints, rows


def _records(text: str) -> Iterator[Record]:
    """Without the empty cells that a spreadsheet adds."""
    for line, cells in records(text.replace("\r\n", "\n").replace("\r", "\n"), ",", path="", strict=True):
        while not cells[-1]:
            cells.pop()
        yield line, cells
