"""The parameters of a screw table → Model."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number, unknown_name
from poe_kinematics.formats.entries import RATES, read_home, read_joints, read_limits, section, text_at
from poe_kinematics.formats.text.numbers import number, numbers, unit_direction
from poe_kinematics.model.limits import Limits
from poe_kinematics.model.lines import Line
from poe_kinematics.model.link_tree import Mimic
from poe_kinematics.model.model import Joint, Model, driven_joints
from poe_kinematics.model.poses import screw_of
from poe_kinematics.model.screws import FRAMES, assemble, check_layout, unit_screw
from poe_kinematics.types import Array

TABLE_KEYS = (
    "joints",
    "screws",
    "screw_frame",
    "home",
    "limits",
    "speeds",
    "accelerations",
    "safety_limits",
    "mimic",
)
PARTS = {"screws": ("axis", "point", "pitch", "direction"), "mimic": Mimic._fields}  # of a joint's entry


def model_from_table(parameters: Mapping[str, Any], base: str | None, tip: str | None) -> Model:
    for key in ("joints", "screws", "home"):
        if key not in parameters:
            raise ModelError(f"{key!r} is missing; a robot needs joints, screws and home")
    names = read_joints(parameters["joints"])
    if astray := [name for name in names if name in parameters and name not in TABLE_KEYS]:
        cause = f"joint {astray[0]!r} stands by itself; indent it under screws, limits, speeds or mimic"
        raise ModelError(cause, line_number(parameters[astray[0]]))
    screws = section(parameters["screws"], "screws", "joint", names)
    followers = section(parameters.get("mimic") or {}, "mimic", "joint", names)
    mimics = {name: _mimic(value, followers, f"joint {name!r}: mimic") for name, value in followers.items()}
    driven = driven_joints({name: mimics.get(name, Mimic(name)).joint for name in names})
    joints = _limited_joints(driven, parameters)
    if missing := [name for name in names if name not in screws]:
        raise ModelError(f"joint {missing[0]!r}: it has no entry under screws", line_number(screws))
    if (frame := text_at(parameters, "screw_frame") or "space") not in FRAMES:
        raise ModelError(unknown_name("screw_frame", frame, FRAMES), line_number(parameters["screw_frame"]))
    _check_layout([screws[name] for name in names], line_number(screws))
    return assemble(
        {name: _screw(screws[name], name) for name in names},
        read_home(parameters["home"]),
        frame,
        joints,
        mimics,
        base or "base_link",
        tip or "tool0",
    )


def _check_layout(rows: list[Any], line: int | None) -> None:
    try:
        table = np.array([numbers(row, 6, "a screw") for row in rows])
    except ModelError:  # each screw will be judged by itself
        return
    with at_line(line):
        check_layout(table)


def _limited_joints(names: list[str], parameters: Mapping[str, Any]) -> list[Joint]:
    ends, soft, speeds, accelerations, jerks = (
        defaultdict(Limits, read_limits(key, parameters.get(key) or {}, names))
        for key in ("limits", "safety_limits", *RATES)
    )
    return [
        Joint(
            name,
            ends[name].lower,
            ends[name].upper,
            speeds[name].speed,
            accelerations[name].acceleration,
            jerks[name].jerk,
            (soft[name].lower, soft[name].upper) if name in soft else None,
        )
        for name in names
    ]


def _mimic(value: Any, followers: Collection[str], what: str) -> Mimic:
    entry = section(value, what, "key", Mimic._fields)
    if not (source := text_at(entry, "joint")) or source in followers:
        raise ModelError(
            f"{what} needs `joint`, the name of one that does not itself mimic", line_number(value)
        )
    multiplier = number(entry.get("multiplier", 1), f"{what} multiplier")
    return Mimic(source, multiplier, number(entry.get("offset", 0), f"{what} offset"))


def _screw(value: Any, joint: str) -> Array:
    with at_line(line_number(value)):
        if isinstance(value, Mapping):
            return screw_of(_line(value, f"joint {joint!r}:"))
        return unit_screw(numbers(value, 6, f"joint {joint!r}: the screw"), joint)


def _line(value: Mapping[str, Any], what: str) -> Line:
    keys = set(section(value, f"{what} the screw", "key", PARTS["screws"]))
    if keys == {"direction"}:
        return Line(unit_direction(value["direction"], f"{what} direction"), np.zeros(3), slides=True)
    if keys - {"pitch"} != {"axis", "point"}:
        raise ModelError(f"{what} give axis and point (and perhaps pitch), or direction alone if it slides")
    axis, point = unit_direction(value["axis"], f"{what} axis"), numbers(value["point"], 3, f"{what} point")
    return Line(axis, point, number(value.get("pitch", 0), f"{what} pitch"))
