"""The entries that an arm's parameters and a parallel mechanism's have in common."""

import math
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number, refuse_misspellings, unknown_name, warn_at
from poe_kinematics.formats.text.numbers import number, numbers
from poe_kinematics.model.limits import Limits
from poe_kinematics.model.model import Joint, check_joint_count, refuse_repeats
from poe_kinematics.model.poses import pose_from_matrix, pose_from_quaternion, pose_from_rpy
from poe_kinematics.model.units import look_like_degrees
from poe_kinematics.types import Array

RATES = {"speeds": "speed", "accelerations": "acceleration", "jerks": "jerk"}


@contextmanager
def only_warned_of(place: object = "") -> Iterator[None]:
    """For a flaw in what an earlier release did not read. The files that it opened must still open."""
    try:
        yield
    except ModelError as error:
        warn_at(place, error.line, f"{error.cause} (it is not used)")


def check_keys(parameters: Mapping[str, Any], known: Collection[str]) -> None:
    """Keys that are not the model's are left to the node, unless they look like one that is, misspelt."""
    refuse_misspellings("key", {key: line_number(value) for key, value in parameters.items()}, known, 0.8)


def text_at(parameters: Mapping[str, Any], key: str) -> str | None:
    value = parameters.get(key, "")
    if not isinstance(value, str | int):
        raise ModelError(f"{key} must be text, not {value!r:.60}", line_number(value))
    return str(value) or None


def optional_text(parameters: Mapping[str, Any], key: str) -> str | None:
    """Files that open today may hold these keys in other forms, for other readers."""
    return parameters[key] or None if isinstance(parameters.get(key), str) else None


def section(value: Any, what: str, kind: str, known: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ModelError(f"{what} must be a mapping, with keys from {', '.join(known)}", line_number(value))
    for key in value:
        if key not in known:
            raise ModelError(f"{what}: {unknown_name(kind, key, known)}", line_number(value[key]))
    return value


def read_joints(value: Any) -> list[str]:
    listed = [] if isinstance(value, str | Mapping) or not hasattr(value, "__iter__") else list(value)
    with at_line(line_number(value)):
        if not listed or any(isinstance(name, list | dict) or name == "" for name in listed):
            raise ModelError("joints must be a list of names, from the base outwards")
        check_joint_count(len(listed))
    names = [str(name) for name in listed]
    refuse_repeats("joint", names, [line_number(name) for name in listed])
    return names


def read_joint(name: str, limits: Any) -> Joint:
    ends = (-math.inf, math.inf) if limits is None else limits
    lower, upper = numbers(ends, 2, f"joint {name!r}: limits", infinite=True).tolist()
    with at_line(line_number(limits)):
        return Joint(name, lower, upper)


def read_rate(value: Any, what: str) -> float:
    """A limit on a speed, an acceleration or a jerk."""
    if (rate := number(value, what, infinite=True)) <= 0:
        raise ModelError(f"{what} must be above zero, not {rate:g}", line_number(value))
    return rate


def read_limits(key: str, value: Any, joints: Collection[str]) -> dict[str, Limits]:
    """By joint, what `limits`, `safety_limits` or one of the RATES says."""
    limits = {}
    for entry in [{name: value[name]} for name in value] if isinstance(value, Mapping) else [value]:
        with only_warned_of() if key == "jerks" else nullcontext():
            for name, given in section(entry, key, "joint", joints).items():
                if rate := RATES.get(key):
                    stated = {rate: read_rate(given, f"joint {name!r}: the {rate} limit")}
                else:
                    joint = read_joint(name, given)
                    stated = {"lower": joint.lower, "upper": joint.upper}
                limits[name] = Limits(**stated, line=line_number(given))
    return limits


def read_home(value: Any) -> Array:
    if not isinstance(value, Mapping):
        with at_line(line_number(value)):
            return pose_from_matrix(_home_matrix(value), "home")
    home = section(value, "home", "key", ["position", "orientation", "rpy"])
    if "position" not in home or ("orientation" in home and "rpy" in home):
        raise ModelError("home needs a position, and at most one of orientation and rpy", line_number(value))
    position = numbers(home["position"], 3, "home position")
    if "orientation" in home:
        what = "home orientation"
        with at_line(line_number(home["orientation"])):
            return pose_from_quaternion(position, numbers(home["orientation"], 4, what), what)
    rpy = numbers(home.get("rpy", (0, 0, 0)), 3, "home rpy")
    if look_like_degrees(rpy):
        warnings.warn("home rpy is read as radians, but looks like degrees; write !degrees 180", stacklevel=2)
    return pose_from_rpy(position, rpy)


def _home_matrix(value: Any) -> Array:
    """Four rows, or their 16 numbers in one list, since a ROS parameter cannot hold a list of lists."""
    items = [] if isinstance(value, str) or not np.iterable(value) else list(value)
    if len(items) == 16:
        return numbers(items, 16, "home").reshape(4, 4)
    if len(items) == 4:
        return np.array([numbers(row, 4, "a row of home") for row in items])
    raise ModelError(
        "home must be a 4×4 matrix, as four rows or as 16 numbers, or else a mapping with a position and "
        "perhaps an orientation or rpy"
    )
