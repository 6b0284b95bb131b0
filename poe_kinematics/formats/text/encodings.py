"""Text from files as people really save them, and how much of it we take."""

import codecs
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from poe_kinematics.errors import ModelError, within

LARGEST_FILE = 32 * 2**20  # bytes
DEEPEST, MOST_ITEMS = 64, 200_000  # of XML or YAML

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "surrogateescape") for byte in range(128, 256)}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_noted: ContextVar[list[Path] | None] = ContextVar("noted", default=None)


@contextmanager
def noting_files() -> Iterator[None]:
    """One file may name others, as a config names its URDF. Only reading them finds them all."""
    token = _noted.set([])
    try:
        yield
    finally:
        _noted.reset(token)


def noted_files() -> list[Path]:
    """Those that were read within noting_files."""
    return _noted.get() or []


def read_text(path: str | os.PathLike[str], quietly: bool = False) -> str:
    """`quietly` is for a file of which only a plain name is wanted: stray bytes are left as they are."""
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ModelError(f"cannot read {path!s:.200}: {getattr(error, 'strerror', error)}") from None
    if (noted := _noted.get()) is not None:
        noted.append(Path(file.name))
    check_size(len(raw), path)
    with within(path):
        text = _decoded(raw).replace("\r\n", "\n").replace("\r", "\n")
        return _with_code_page(text, path) if _STRAY_BYTE.search(text) and not quietly else text


def _decoded(raw: bytes) -> str:
    """Where nothing marks the encoding, bytes that are not UTF-8 are kept, as surrogates.

    bs4's UnicodeDammit would lose files that open now. It misses UTF-16 without a mark, garbles all the UTF-8
    in a file with one stray byte, and makes other text of a file that is cut short, with no error.
    """
    if (encoding := _marked_encoding(raw)) is None:
        return raw.decode("utf-8-sig", "surrogateescape")
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ModelError(f"not {encoding} text; save it as UTF-8", line) from None
    except (LookupError, UnicodeError):
        raise ModelError(f"its encoding, {encoding}, is unknown; save it as UTF-8", 1) from None


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    declared = _DECLARED.match(raw)
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    try:
        raw.decode("utf-8")  # an editor that saves as UTF-8 leaves the declaration as it was
    except UnicodeDecodeError:
        return declared[1].decode()
    return None


def _with_code_page(text: str, path: object) -> str:
    """No file says which code page it is in, so show what came of the guess."""
    mended = text.translate(_WINDOWS_1252)
    first = next(_STRAY_BYTE.finditer(text)).start()
    if stray := _STRAY_BYTE.search(mended):
        line = text.count("\n", 0, stray.start()) + 1
        raise ModelError("neither UTF-8 nor Windows-1252; save it as UTF-8", line)
    line, sample = text.count("\n", 0, first) + 1, mended[max(first - 10, 0) : first + 10]
    warnings.warn(
        f"{path}: line {line}: not UTF-8, so read as Windows-1252; if {sample!r} is wrong, save it as UTF-8",
        stacklevel=2,
    )
    return mended


def check_size(size: int, what: object) -> None:
    if size > LARGEST_FILE:
        raise ModelError(f"{what} is larger than {LARGEST_FILE // 2**20} MiB")


def check_extent(depth: int, count: int, items: str, line: int) -> None:
    if depth > DEEPEST:
        raise ModelError(f"more than {DEEPEST} levels of nested {items}", line)
    if count > MOST_ITEMS:
        raise ModelError(f"more than {MOST_ITEMS} {items}", line)
