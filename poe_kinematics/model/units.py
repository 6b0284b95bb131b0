"""Catching a model that was written in millimetres or degrees."""

import warnings

import numpy as np

from poe_kinematics.errors import ModelError
from poe_kinematics.model.lines import skeleton
from poe_kinematics.model.model import Model

LONG, TOO_LONG = 50.0, 1e5  # metres
DEGREES = 25, 800  # four turns is beyond a real limit, and far larger numbers are a way to say "none"


def check_units(model: Model) -> None:
    lines = skeleton(model.tip)
    points = [*(line.point for line in lines), model.tip.home[:3, 3]]
    length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    if length > TOO_LONG:
        raise ModelError(f"the arm is {length:g} m long, and the most is {TOO_LONG:g}; lengths are in metres")
    if length > LONG:
        warnings.warn(f"the arm is {length:g} m long: are its lengths millimetres?", stacklevel=2)
    for axis, line in zip(model.tip.axes, lines, strict=True):
        joint = model.joints[axis.joint]
        is_revolute = axis.name == joint.name and not (line.slides or line.pitch)
        if is_revolute and DEGREES[0] < max(-joint.lower, joint.upper) < DEGREES[1]:
            limits = f"[{joint.lower:g}, {joint.upper:g}]"
            warnings.warn(f"joint {joint.name!r} has the limits {limits}: are they degrees?", stacklevel=2)
