"""The node's parameters → a parallel mechanism, with its frames and its home."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import ModelError, line_number, unknown_name
from poe_kinematics.formats.config import MODEL_KEYS
from poe_kinematics.formats.entries import check_keys, read_home, read_joint, read_joints, section, text_at
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.parallel.actuators import Unattainable
from poe_kinematics.parallel.delta import DeltaRobot
from poe_kinematics.parallel.stewart import StewartPlatform
from poe_kinematics.types import Array

_ANCHORS = "base_anchors", "platform_anchors"
_LENGTHS = "base_radius", "platform_radius", "upper_arm", "forearm"
_COMMON = "mechanism", "joints", "limits", "base_frame", "tip_frame"
PARALLEL_KEYS = frozenset({"mechanism", *_ANCHORS, *_LENGTHS})


@dataclass(frozen=True, eq=False)
class ParallelModel:
    """Either mechanism, with their differences evened out."""

    mechanism: StewartPlatform | DeltaRobot
    family: str
    goals: tuple[str, ...]  # what `mechanism.ik` takes
    fk: Callable[[ArrayLike, Array], Array]  # q and a seed pose → T_base_platform
    home_q: Array
    home_pose: Array
    base_frame: str = "base_link"
    tip_frame: str = "platform"


def describes_parallel(parameters: Mapping[str, Any]) -> bool:
    """Also if `mechanism` is forgotten, so that the error can say so."""
    is_arm = "screws" in parameters or "robot_description" in parameters
    return "mechanism" in parameters or (not is_arm and not PARALLEL_KEYS.isdisjoint(parameters))


def parallel_from_parameters(parameters: Mapping[str, Any]) -> ParallelModel:
    model_keys = MODEL_KEYS | PARALLEL_KEYS
    check_keys(parameters, model_keys)
    if not (kind := text_at(parameters, "mechanism")):
        raise ModelError(f"'mechanism' is missing; it must be {' or '.join(_KINDS)}")
    if kind not in _KINDS:
        raise ModelError(unknown_name("mechanism", kind, _KINDS), line_number(parameters["mechanism"]))
    build, count, own_keys = _KINDS[kind]
    if extra := sorted(parameters.keys() & model_keys - {*_COMMON, *own_keys}):
        raise ModelError(
            f"a {kind} mechanism has no use for {', '.join(extra)}", line_number(parameters[extra[0]])
        )
    for key in "joints", *own_keys:
        if key not in parameters:
            raise ModelError(f"{key!r} is missing; a {kind} mechanism needs joints, {', '.join(own_keys)}")

    names = read_joints(parameters["joints"])
    if len(names) != count:
        raise ModelError(f"a {kind} mechanism has {count} joints, but joints lists {len(names)}")
    given = section(parameters.get("limits") or {}, "limits", "joint", names)
    joints = [read_joint(name, given.get(name)) for name in names]
    try:
        model = build(parameters, names, np.array([(joint.lower, joint.upper) for joint in joints]))
    except Unattainable as error:
        raise ModelError(f"the mechanism cannot be at home: {error}") from None
    base = text_at(parameters, "base_frame") or model.base_frame
    tip = text_at(parameters, "tip_frame") or model.tip_frame
    if base == tip:
        raise ModelError(f"base_frame and tip_frame are both {base!r}; give each its own name")
    return replace(model, base_frame=base, tip_frame=tip)


def _stewart(parameters: Mapping[str, Any], names: list[str], limits: Array) -> ParallelModel:
    base, platform = (_anchors(parameters[key], key, names) for key in _ANCHORS)
    stewart, home = StewartPlatform(base, platform, limits, names), read_home(parameters["home"])
    return ParallelModel(stewart, "Stewart platform", ("pose",), stewart.fk, stewart.ik(home), home)


def _delta(parameters: Mapping[str, Any], names: list[str], limits: Array) -> ParallelModel:
    delta = DeltaRobot(**{key: parameters[key] for key in _LENGTHS}, limits=limits, names=names)
    home = np.clip(0.0, delta.lower, delta.upper)
    return ParallelModel(
        delta, "delta robot", ("pose", "position"), lambda q, _seed: delta.fk(q), home, delta.fk(home)
    )


def _anchors(value: Any, key: str, names: list[str]) -> Array:
    points = section(value, key, "joint", names)
    if missing := [name for name in names if name not in points]:
        raise ModelError(f"{key} has no entry for {', '.join(missing)}", line_number(value))
    return np.array([numbers(points[name], 3, f"joint {name!r}: {key}") for name in names])


# How to build each, its number of joints, and the keys that it needs.
_KINDS = {"stewart": (_stewart, 6, (*_ANCHORS, "home")), "delta": (_delta, 3, _LENGTHS)}
