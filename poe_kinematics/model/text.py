"""Text and numbers from files as people really save them."""

import codecs
import math
import os
import re
import warnings
from pathlib import Path

import numpy as np

from poe_kinematics.errors import ModelError, line_number
from poe_kinematics.types import Array

LARGEST_FILE = 32 * 2**20  # bytes
LARGEST_NUMBER = 1e9
DEEPEST, MOST_ITEMS = 64, 200_000  # of XML or YAML

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_LONGEST_NUMBER = 200  # characters
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(
    rf"([-+]?)(?:({_DECIMAL})|\.?(inf)|(?:({_DECIMAL}) *\*? *)?(?:pi|π)(?: */ *({_DECIMAL}))?)"
)


def read_text(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError, TypeError) as error:
        raise ModelError(f"cannot read {path!s:.200}: {getattr(error, 'strerror', error)}") from None
    check_size(len(raw), path)
    encoding = _encoding(raw, path)
    try:
        return raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        raise ModelError(f"{path}: line {line}: not {encoding} text; save it as UTF-8") from None
    except (LookupError, UnicodeError):
        raise ModelError(f"{path}: its encoding, {encoding}, is unknown; save it as UTF-8") from None


def check_size(size: int, what: object) -> None:
    if size > LARGEST_FILE:
        raise ModelError(f"{what} is larger than {LARGEST_FILE // 2**20} MiB")


def check_extent(depth: int, count: int, items: str, line: int) -> None:
    if depth > DEEPEST:
        raise ModelError(f"more than {DEEPEST} levels of nested {items}", line)
    if count > MOST_ITEMS:
        raise ModelError(f"more than {MOST_ITEMS} {items}", line)


def _encoding(raw: bytes, path: object) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        raw.decode("utf-8")
        return "utf-8"
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
    declared = _DECLARED.match(raw)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    warnings.warn(f"{path}: line {line}: not UTF-8, so read as Windows-1252", stacklevel=2)
    return "cp1252"


def number(value: object, what: str, infinite: bool = False) -> float:
    """A number, or its text. Multiples of pi may be written as such.

    >>> [round(number(text, "x"), 4) for text in ["1e-3", "-pi/2", "3*pi/4"]]
    [0.001, -1.5708, 2.3562]
    """
    text, result = str(value).strip().lower().replace("\N{MINUS SIGN}", "-"), math.nan
    if len(text) <= _LONGEST_NUMBER and (parts := _NUMBER.fullmatch(text)):
        sign, plain, endless, times, over = parts.groups()
        result = float(plain or endless or math.pi * float(times or 1) / (float(over or 1) or math.nan))
        result = -result if sign == "-" else result
    if not (abs(result) <= LARGEST_NUMBER or (infinite and not math.isnan(result))):
        advice = "; write decimals with a point" if re.fullmatch(r"[-+]?\d+,\d+", text) else ""
        cause = f"{what} must be a number within ±{LARGEST_NUMBER:g}, not {value!r:.60}{advice}"
        raise ModelError(cause, line_number(value))
    return result


def numbers(values: object, count: int, what: str, infinite: bool = False) -> Array:
    if isinstance(values, str | dict) or not hasattr(values, "__iter__"):
        raise ModelError(f"{what} must be a list of {count} numbers, not {values!r:.60}", line_number(values))
    items = list(values)
    if len(items) != count:
        raise ModelError(
            f"{what} must be a list of {count} numbers, but has {len(items)}", line_number(values)
        )
    return np.array([number(item, f"each entry of {what}", infinite) for item in items])


def tidy(value: float) -> float:
    """For writing: without the noise in the last digits, which would only make a file hard to read."""
    return round(float(value), 15 if abs(value) < 1 else 14) + 0.0
