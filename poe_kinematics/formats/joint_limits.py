"""MoveIt's joint_limits.yaml, as a file or as parameters, laid over a Model."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from poe_kinematics.errors import ModelError, at_line, line_number, unknown_name, warn_at, within
from poe_kinematics.formats.entries import only_warned_of, read_rate
from poe_kinematics.formats.text.encodings import DEEPEST, read_text
from poe_kinematics.formats.text.numbers import number, truth
from poe_kinematics.formats.text.yaml_text import parse_yaml
from poe_kinematics.model.limits import Limits, with_limits
from poe_kinematics.model.link_tree import LinkTree, TreeJoint
from poe_kinematics.model.model import Joint, Model

SECTION = "joint_limits"
# Each switch, and the values that it turns on. Pilz's planner and ros2_control share the file with MoveIt.
_SWITCHES = {
    "has_position_limits": ("min_position", "max_position"),
    "has_soft_limits": ("soft_lower_limit", "soft_upper_limit"),
    "has_velocity_limits": ("max_velocity",),
    "has_acceleration_limits": ("max_acceleration",),
    "has_deceleration_limits": ("max_deceleration",),
    "has_jerk_limits": ("max_jerk",),
}
# Never refused, however a maker spells them. Of these, we keep only to the jerk.
_OPTIONAL = re.compile(
    r"\w*(jerk|effort)\w*|min_(velocity|acceleration)|k_(position|velocity)|angle_wraparound"
)
_KEYS = [key for switch, keys in _SWITCHES.items() for key in (switch, *keys) if not _OPTIONAL.fullmatch(key)]
_EXAMPLE = "joint_limits: {elbow: {has_velocity_limits: true, max_velocity: 1.5}}"

Entry = dict[str, Any]  # one joint's keys and values


class JointLimits(NamedTuple):
    entries: dict[str, Entry]  # by joint
    file: str  # empty, if a program gave them


def read_joint_limits(source: str | os.PathLike[str] | Mapping[str, Any]) -> JointLimits:
    """From the file, or a mapping of the same shape."""
    if isinstance(source, Mapping):
        return JointLimits(_required_entries(source), "")
    text = read_text(source)
    with within(source):
        return JointLimits(_required_entries(parse_yaml(text)), os.fspath(source))


def with_joint_limits(model: Model, limits: JointLimits) -> Model:
    with within(limits.file):
        return with_entries(model, limits.entries, limits.file or SECTION)


def flatten(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Each value under its dotted name, as ROS has it.

    >>> list(flatten({"joint_limits": {"elbow": {"max_velocity": 2}}}))
    [('joint_limits.elbow.max_velocity', 2)]
    """
    if isinstance(value, Mapping) and value and len(path) < DEEPEST:
        for key, item in value.items():
            yield from flatten(item, (*path, str(key)))
    else:
        yield ".".join(path), value


def entries_of(document: Any) -> dict[str, Entry]:
    """By joint. The section may lie under anything, such as a node's name and ros__parameters."""
    entries: dict[str, Entry] = {}
    for name, value in flatten(document):
        _, section, inside = f".{name}.".partition(f".{SECTION}.")
        joint, _, key = inside.removesuffix(".").rpartition(".")  # a joint's name may hold dots
        with at_line(line_number(value)):
            if not section:
                if name.rpartition(".")[2] in _KEYS:
                    raise ModelError(f"{name!r} is not under {SECTION}; expected the likes of {_EXAMPLE}")
            elif joint:
                if key not in _KEYS and not _OPTIONAL.fullmatch(key):
                    raise ModelError(f"joint {joint!r}: {unknown_name('key', key, _KEYS)}")
                if key in entries.setdefault(joint, {}) and str(entries[joint][key]) != str(value):
                    raise ModelError(f"joint {joint!r}: {key} is given twice; keep one")
                entries[joint][key] = value
            elif not _is_empty(value):
                raise ModelError(f"{name!r} must be a mapping, as in {_EXAMPLE}")
            elif key:
                entries.setdefault(key, {})
    return entries


def _required_entries(document: Any) -> dict[str, Entry]:
    entries = entries_of(document)
    if not entries and not any(SECTION in name.split(".") for name, _ in flatten(document)):
        raise ModelError(f"there is no {SECTION} in it; expected the likes of {_EXAMPLE}")
    return entries


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str | Mapping) and value in ("", "~", "null", {}))


def with_entries(model: Model, entries: dict[str, Entry], source: object) -> Model:
    """`source` is for warnings to name."""
    limits = {}
    for name, entry in entries.items():
        line = min(filter(None, map(line_number, entry.values())), default=None)
        with at_line(line):
            limits[name] = _limits(_joint_named(name, model.tree), entry, source)._replace(line=line)
    return with_limits(model, limits, source)


def _joint_named(name: str, tree: LinkTree) -> TreeJoint:
    if name in tree.joints:
        return tree.joints[name]
    whole = tree.joints.get(name.rpartition("/")[0])  # MoveIt has base/x for a part of a planar joint
    if whole and whole.is_multi_dof:
        return whole
    raise ModelError(unknown_name("joint", name, tree.drivers))


def _limits(joint: TreeJoint, entry: Entry, source: object) -> Limits:
    what = f"joint {joint.name!r}:"

    def ends(switch: str) -> list[float]:
        values, keys = _switched_on(joint, entry, switch, source), _SWITCHES[switch]
        defaults = dict(zip(keys, (-math.inf, math.inf), strict=True))
        return [number(value, f"{what} {key}", infinite=True) for key, value in (defaults | values).items()]

    def rate(kind: str) -> float:
        values = _switched_on(joint, entry, f"has_{kind}_limits", source)
        return read_rate(values.get(f"max_{kind}", math.inf), f"{what} max_{kind}")

    lowers, uppers = zip(ends("has_position_limits"), ends("has_soft_limits"), strict=True)
    lower, upper = max(lowers), min(uppers)
    Joint(joint.name, lower, upper)  # refuses them if they are the wrong way round
    speed, acceleration, jerk = rate("velocity"), rate("acceleration"), math.inf
    for key, value in _switched_on(joint, entry, "has_deceleration_limits", source).items():
        with at_line(line_number(value)):  # Pilz's is negative. We have one limit for both ways.
            braking = abs(number(value, f"{what} {key}", infinite=True))
            braking = read_rate(braking, f"{what} the size of {key}")
        acceleration = min(braking, acceleration if acceleration < math.inf else joint.acceleration)
    with only_warned_of(source):
        jerk = rate("jerk")
        for key in entry:
            if "jerk" in key and key != "max_jerk" and not key.startswith(("has_", "min_")):
                raise ModelError(f"{what} {key!r} should be max_jerk", line_number(entry[key]))
    return Limits(lower, upper, speed, acceleration, jerk)


def _switched_on(joint: TreeJoint, entry: Entry, switch: str, source: object) -> Entry:
    """A value counts unless its switch is false: whoever wrote a limit expects it to be kept."""
    what, keys = f"joint {joint.name!r}:", _SWITCHES[switch]
    given = {key: entry[key] for key in keys if key in entry}
    if not truth(entry.get(switch, True), f"{what} {switch}"):
        if given and switch == "has_position_limits" and joint.kind in ("revolute", "prismatic"):
            unused = f"{' and '.join(given)} will not be kept to, though MoveIt does"
            warn_at(source, None, f"{what} {switch} is false, so {unused}; make it true, or remove them")
        return {}
    known = {"max_velocity": joint.speed, "max_acceleration": joint.acceleration, "max_jerk": joint.jerk}
    if switch in entry and not given and known.get(keys[0]) == math.inf:
        raise ModelError(f"{what} {switch} is true, but {keys[0]} is missing", line_number(entry[switch]))
    return given
