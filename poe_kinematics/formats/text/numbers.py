"""Numbers as text: as people type them, and as we write them."""

import math
import re
from collections.abc import Iterable

import numpy as np

from poe_kinematics.errors import ModelError, line_number
from poe_kinematics.types import Array

LARGEST_NUMBER = 1e9

_LONGEST_NUMBER = 200  # characters
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(
    rf"([-+]?)(?:({_DECIMAL})|\.?(inf)|(?:({_DECIMAL}) *\*? *)?(?:pi|π)(?: */ *({_DECIMAL}))?)"
)
# As in `max_position: !degrees 180`. They are xacro's, and makers' files have them.
_UNIT_TAGS = {"!degrees": math.pi / 180, "!millimeters": 1e-3, "!inches": 0.0254, "!foot": 0.3048}


def number(value: object, what: str, infinite: bool = False) -> float:
    """A number, or its text. Multiples of pi may be written as such.

    >>> [round(number(text, "x"), 4) for text in ["1e-3", "-pi/2", "3*pi/4"]]
    [0.001, -1.5708, 2.3562]
    """
    text, result = str(value).strip().lower().replace("\N{MINUS SIGN}", "-"), math.nan
    if len(text) <= _LONGEST_NUMBER and (parts := _NUMBER.fullmatch(text)):
        sign, plain, endless, times, over = parts.groups()
        result = float(plain or endless or math.pi * float(times or 1) / (float(over or 1) or math.nan))
        result *= (-1 if sign == "-" else 1) * _UNIT_TAGS.get(getattr(value, "tag", ""), 1)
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


def truth(value: object, what: str) -> bool:
    """A boolean, or its text."""
    if (text := str(value).lower()) not in ("true", "yes", "on", "false", "no", "off"):
        raise ModelError(f"{what} must be true or false, not {value!r:.60}", line_number(value))
    return text in ("true", "yes", "on")


def unit_direction(values: object, what: str) -> Array:
    vector = numbers(values, 3, what)
    if (length := np.linalg.norm(vector)) < 1e-9:
        raise ModelError(f"{what} is zero; give a direction, such as 0, 0, 1", line_number(values))
    return vector / length


def tidy(value: float) -> float:
    """For writing: without the noise in the last digits, which would only make a file hard to read."""
    return round(float(value), 15 if abs(value) < 1 else 14) + 0.0


def spaced(values: Iterable[float]) -> str:
    """As a URDF lists them."""
    return " ".join(str(tidy(value)) for value in values)
