"""Catching a model that was written in millimetres or degrees, or whose limits were never filled in."""

import math
import warnings
from collections.abc import Iterable

from poe_kinematics.errors import ModelError
from poe_kinematics.model.lines import length_along, skeleton, skeleton_points
from poe_kinematics.model.model import Model

LONG, TOO_LONG = 50.0, 1e5  # metres
# A turning joint's limit in this range was probably meant in degrees. As radians it would be more than four
# turns, and a still larger number, such as 999, is how some files say that there is no limit.
LIKE_DEGREES = 25, 800
LIKE_MILLIMETRES = LONG, 800  # the same, for a sliding joint


def look_like_degrees(angles: Iterable[float]) -> bool:
    """Nobody writes an orientation with more than a whole turn in it."""
    return any(abs(angle) > 1.01 * math.tau for angle in angles)


def check_units(model: Model) -> None:
    length = length_along(skeleton_points(model.tip))
    if length > TOO_LONG:
        raise ModelError(f"the arm is {length:g} m long, and the most is {TOO_LONG:g}; lengths are in metres")
    if length > LONG:
        warnings.warn(f"the arm is {length:g} m long: are its lengths millimetres?", stacklevel=2)
    if stuck := [repr(joint.name) for joint in model.joints if joint.lower == joint.upper == 0]:
        advice = "CAD exporters leave them so; fill them in, or make the joint continuous"
        warnings.warn(f"{', '.join(stuck)} cannot move, as the limits are [0, 0]: {advice}", stacklevel=2)
    for axis, line in zip(model.tip.axes, skeleton(model.tip), strict=True):
        joint = model.joints[axis.joint]
        (least, most), unit = (LIKE_MILLIMETRES, "millimetres") if line.slides else (LIKE_DEGREES, "degrees")
        if axis.name == joint.name and not line.pitch and least < max(-joint.lower, joint.upper) < most:
            limits = f"[{joint.lower:g}, {joint.upper:g}]"
            warnings.warn(f"joint {joint.name!r} has the limits {limits}: are they {unit}?", stacklevel=2)
