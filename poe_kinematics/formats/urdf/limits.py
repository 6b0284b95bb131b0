"""A URDF joint's <limit> and <safety_controller>."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import replace

from poe_kinematics.errors import ModelError, at_line, line_number, refuse_misspellings
from poe_kinematics.formats.entries import only_warned_of, read_rate
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.model.link_tree import TreeJoint

_NO_LIMIT = 1e6  # URDF has no infinity
_ACCELERATIONS = ("acceleration", "deceleration")  # since URDF 1.2. We have one limit for both.
_JERKS = ("jerk",)
_SOFT_ENDS = ("soft_lower_limit", "soft_upper_limit")


def with_limits_in(element: ET.Element, joint: TreeJoint) -> TreeJoint:
    """The moving joint, with the limits that its element gives it."""
    what, limit = f"joint {joint.name!r}:", element.find("limit")
    if limit is None:
        if joint.kind == "continuous":
            return joint
        raise ModelError(f'{what} it has no <limit>; add one, or use type="continuous"')

    def read(key: str) -> float:
        with at_line(line_number(limit)):
            return number(limit.get(key, 0), f"{what} limit {key}", infinite=True)

    if joint.kind != "continuous":
        lower, upper = read("lower"), read("upper")
        soft = _soft_limits(element.find("safety_controller"), what)
        joint = replace(joint, lower=lower, upper=upper, soft=soft, home=min(max(0.0, lower), upper))
    speed = read("velocity")  # exporters write zero, or -1, for a speed that they do not know
    acceleration, jerk = (_least_of(keys, limit, what) for keys in (_ACCELERATIONS, _JERKS))
    return replace(joint, speed=speed if speed > 0 else math.inf, acceleration=acceleration, jerk=jerk)


def finite_range(lower: str, upper: str, ends: Sequence[float]) -> dict[str, str]:
    """For writing, as attributes of these names."""
    return {lower: str(max(ends[0], -_NO_LIMIT)), upper: str(min(ends[1], _NO_LIMIT))}


def _least_of(keys: tuple[str, ...], limit: ET.Element, what: str) -> float:
    """A flaw here spares the robot, which the parsers of URDF 1.0 read all the same."""
    _warn_of_misspellings(limit, keys, what)
    rates = [math.inf]
    for key in keys:
        if _number_or_nan(value := limit.get(key, 0)) != 0:
            with only_warned_of():
                rates.append(read_rate(value, f"{what} limit {key}"))
    return min(rates)


def _soft_limits(safety: ET.Element | None, what: str) -> tuple[float, float] | None:
    """An end that is left out is no limit. To urdfdom it is zero, which nobody means."""
    if safety is None:
        return None
    _warn_of_misspellings(safety, _SOFT_ENDS, what)
    if safety.attrib.keys().isdisjoint(_SOFT_ENDS):
        return None
    lower, upper = safety.get("soft_lower_limit", -math.inf), safety.get("soft_upper_limit", math.inf)
    return _number_or_nan(lower), _number_or_nan(upper)


def _number_or_nan(text: object) -> float:
    try:
        return number(text, "it", infinite=True)
    except ModelError:
        return math.nan


def _warn_of_misspellings(element: ET.Element, known: tuple[str, ...], what: str) -> None:
    absent = [key for key in known if key not in element.attrib]
    for key in element.attrib:
        if key not in known and ":" not in key:  # a prefix is no misspelling
            with only_warned_of(what.removesuffix(":")):
                refuse_misspellings("attribute", {key: None}, absent, 0.75)
