"""Text and numbers from files as people really save them."""

import codecs
import math
import os
import re
import warnings
from pathlib import Path

import numpy as np

from poe_kinematics.errors import ModelError
from poe_kinematics.types import Array

LARGEST_FILE = 32 * 2**20  # bytes
LARGEST_NUMBER = 1e9

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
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
    if len(raw) > LARGEST_FILE:
        raise ModelError(f"{path} is larger than {LARGEST_FILE // 2**20} MiB")
    encoding = _encoding(raw, path)
    try:
        return raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except (UnicodeDecodeError, LookupError):
        raise ModelError(f"{path} is not {encoding} text; save it as UTF-8") from None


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
    warnings.warn(f"{path}, line {line}: not UTF-8, so read as Windows-1252", stacklevel=2)
    return "cp1252"


def number(value: object, what: str, infinite: bool = False) -> float:
    """A number, or its text. Multiples of pi may be written as such.

    >>> [round(number(text, "x"), 4) for text in ["1e-3", "-pi/2", "3*pi/4"]]
    [0.001, -1.5708, 2.3562]
    """
    parts = _NUMBER.fullmatch(str(value).strip().lower().replace("\N{MINUS SIGN}", "-")[:100])
    result = math.nan
    if parts:
        sign, plain, endless, times, over = parts.groups()
        result = float(plain or endless or math.pi * float(times or 1) / (float(over or 1) or math.nan))
        result = -result if sign == "-" else result
    if not (abs(result) <= LARGEST_NUMBER or (infinite and not math.isnan(result))):
        raise ModelError(f"{what} must be a number within ±{LARGEST_NUMBER:g}, not {value!r:.60}")
    return result


def numbers(values: object, count: int, what: str, infinite: bool = False) -> Array:
    if isinstance(values, str | dict) or not hasattr(values, "__iter__"):
        raise ModelError(f"{what} must be a list of {count} numbers, not {values!r:.60}")
    items = list(values)
    if len(items) != count:
        raise ModelError(f"{what} must be a list of {count} numbers, but has {len(items)}")
    return np.array([number(item, f"each entry of {what}", infinite) for item in items])


def tidy(value: float) -> float:
    """For writing: without the noise in the last digits, which would only make a file hard to read."""
    return round(float(value), 15 if abs(value) < 1 else 14) + 0.0
