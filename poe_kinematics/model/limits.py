"""Laying other limits over a model's own.

A range of positions can only shrink, since its ends may be mechanical stops. A speed, an acceleration or a
jerk is replaced, as in MoveIt, since descriptions often hold a guess.
"""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from poe_kinematics.errors import ModelError, at_line
from poe_kinematics.model.link_tree import Mimic, TreeJoint
from poe_kinematics.model.model import Joint, Model

ROUNDING = 0.01  # a limit that is wider by no more than this share is the same one, with fewer digits
_RATES = ("speed", "acceleration", "jerk")


class Limits(NamedTuple):
    """What one source says of one joint. Where it is infinite, it says nothing."""

    lower: float = -math.inf
    upper: float = math.inf
    speed: float = math.inf
    acceleration: float = math.inf
    jerk: float = math.inf
    line: int | None = None


def with_limits(model: Model, limits: Mapping[str, Limits], source: object) -> Model:
    """`limits` may name any joint of the tree. Those that do not move the chain change nothing."""
    joints = {joint.name: joint for joint in model.joints}
    own = {name: given for name, given in limits.items() if name in joints}
    for name, given in own.items():
        stated = {rate: getattr(given, rate) for rate in _RATES if getattr(given, rate) < math.inf}
        joints[name] = replace(_narrowed(joints[name], given), **stated)
    for name, given in limits.items():
        driver = model.tree.drivers.get(name)
        if name not in own and driver and driver.joint in joints and driver.multiplier:
            joints[driver.joint] = _narrowed(joints[driver.joint], _at_the_driver(given, driver))
    _warn_of_wider([(joint, own[joint.name]) for joint in model.joints if joint.name in own], source)
    return _with_joints(model, joints.values())


def with_soft_limits(model: Model) -> Model:
    """Soft limits that make no sense are passed over, as the robot is still of use without them."""
    joints = []
    for joint in model.joints:
        if joint.soft and not joint.soft_range:
            warnings.warn(
                f"joint {joint.name!r}: the soft limits {_span(*joint.soft)} leave no room within "
                f"{_span(joint.lower, joint.upper)}, so they are not used",
                stacklevel=2,
            )
        joints.append(_narrowed(joint, Limits(*joint.soft_range)) if joint.soft_range else joint)
    return _with_joints(model, joints)


def _narrowed(joint: Joint, given: Limits) -> Joint:
    lower, upper = max(joint.lower, given.lower), min(joint.upper, given.upper)
    with at_line(given.line):
        if lower > upper:
            raise ModelError(
                f"joint {joint.name!r}: the limits {_span(given.lower, given.upper)} lie outside "
                f"its range, {_span(joint.lower, joint.upper)}"
            )
        rates = {rate: min(getattr(joint, rate), getattr(given, rate)) for rate in _RATES}
        return replace(joint, lower=lower, upper=upper, **rates)


def _at_the_driver(given: Limits, driver: Mimic) -> Limits:
    """A mimic joint is at multiplier · q + offset, so its limits are limits on q."""
    lower, upper = sorted((end - driver.offset) / driver.multiplier for end in (given.lower, given.upper))
    ratio = abs(driver.multiplier)
    return Limits(
        lower, upper, given.speed / ratio, given.acceleration / ratio, given.jerk / ratio, given.line
    )


def _warn_of_wider(changes: list[tuple[Joint, Limits]], source: object) -> None:
    """Either may be a mistake, such as degrees for radians."""
    ranges, rates = [], []
    for joint, given in changes:
        if _exceeds(given.upper, joint.upper) or _exceeds(-given.lower, -joint.lower):
            ranges.append(f"{joint.name!r} stays within {_span(joint.lower, joint.upper)}")
        for rate in _RATES:
            if _exceeds(new := getattr(given, rate), old := getattr(joint, rate)):
                rates.append(f"the {rate} of {joint.name!r} from {old:g} to {new:g}")
    if ranges:
        warnings.warn(f"{source} cannot widen a joint's range: {', '.join(ranges)}", stacklevel=3)
    if rates:
        warnings.warn(f"{source} raises a limit: {', '.join(rates)}", stacklevel=3)


def _exceeds(new: float, old: float) -> bool:
    return old + ROUNDING * abs(old) < new < math.inf


def _span(lower: float, upper: float) -> str:
    return f"[{lower:g}, {upper:g}]"


def _with_joints(model: Model, joints: Iterable[Joint]) -> Model:
    """The tree gets the limits too, since other chains are made from it."""
    joints, tree = tuple(joints), model.tree
    changed = {joint.name: _limited(tree.joints[joint.name], joint) for joint in joints}
    for name, (driver, multiplier, offset) in tree.drivers.items():
        if name != driver and driver in changed and changed[driver].home != tree.joints[driver].home:
            changed[name] = replace(tree.joints[name], home=multiplier * changed[driver].home + offset)
    return replace(model, joints=joints, tree=tree.with_joints(changed.values()))


def _limited(old: TreeJoint, joint: Joint) -> TreeJoint:
    has_ends_now = old.kind == "continuous" and joint.upper - joint.lower < math.inf
    kind, home = "revolute" if has_ends_now else old.kind, min(max(old.home, joint.lower), joint.upper)
    return replace(old, kind=kind, home=home, **vars(joint))
