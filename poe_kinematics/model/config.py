"""The node's parameters, or the YAML file that holds them → Model."""

import math
import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from poe_kinematics.errors import ModelError, at_line, line_number, refuse_slips, unknown_name, within
from poe_kinematics.model.lines import Line, screw_of
from poe_kinematics.model.model import Joint, Mimic, Model, check_joint_count, driven_joints, refuse_repeats
from poe_kinematics.model.poses import pose_from_quaternion, pose_from_rpy, unit_direction
from poe_kinematics.model.screws import FRAMES, assemble, unit_screw
from poe_kinematics.model.text import number, numbers, read_text
from poe_kinematics.model.tool import read_tool_offset, with_moved_tip, with_tool_link
from poe_kinematics.model.urdf import parse_urdf
from poe_kinematics.model.yaml_text import parse_yaml
from poe_kinematics.types import Array

_SCREW_KEYS = ("joints", "screws", "screw_frame", "home", "limits", "speeds", "mimic")
_PARTS = {"screws": ("axis", "point", "pitch", "direction"), "mimic": Mimic._fields}
MODEL_KEYS = frozenset({"base_frame", "tip_frame", "robot_description", "tool_offset", *_SCREW_KEYS})


def model_from_config(path: str | os.PathLike[str], base: str | None = None, tip: str | None = None) -> Model:
    """If the file holds a URDF, `base` and `tip` take the place of its base_frame and tip_frame."""
    parameters = read_config(path)
    if parameters.get("robot_description"):
        parameters |= {key: link for key, link in [("base_frame", base), ("tip_frame", tip)] if link}
    with within(path):
        model = model_from_parameters(parameters)
    folder = Path(path).expanduser().resolve().parent
    return replace(model, urdf=replace(model.urdf, folder=folder)) if model.urdf else model


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's ros__parameters, or the whole file if it has none. Every scalar is text."""
    text = read_text(path)
    with within(path):
        document = parse_yaml(text)
        sections = list(_parameter_sections(document)) or [document]
        robots = [part for part in sections if isinstance(part, dict) and _describes_a_robot(part)]
        if len(robots) > 1:
            raise ModelError(f"it describes {len(robots)} robots; keep one to a file", line_number(robots[1]))
        if not isinstance(parameters := (robots or sections)[0], dict):
            raise ModelError("it holds no parameters; expected keys such as joints, screws and home")
        return nest(parameters)


def model_from_parameters(parameters: Mapping[str, Any]) -> Model:
    if "mechanism" in parameters:
        raise ModelError(
            "it describes a parallel mechanism, not an arm; kinematics.launch.py serves it, "
            "and poe_kinematics.parallel has its classes"
        )
    check_keys(parameters, MODEL_KEYS)
    base, tip = (text_at(parameters, key) for key in ("base_frame", "tip_frame"))
    with at_line(line_number(parameters.get("tool_offset"))):
        T_tip_tool = read_tool_offset(parameters["tool_offset"]) if "tool_offset" in parameters else None
    if description := text_at(parameters, "robot_description"):
        if extra := [key for key in _SCREW_KEYS if key in parameters]:
            raise ModelError(f"robot_description already describes the robot; remove {', '.join(extra)}")
        with within("robot_description"):
            model = parse_urdf(description).model(base, tip)
        return model if T_tip_tool is None else with_tool_link(description, model, T_tip_tool)

    for key in ("joints", "screws", "home"):
        if key not in parameters:
            raise ModelError(f"{key!r} is missing; a robot needs joints, screws and home")
    names = read_joints(parameters["joints"])
    screws = section(parameters["screws"], "screws", "joint", names)
    followers = section(parameters.get("mimic") or {}, "mimic", "joint", names)
    mimics = {name: _mimic(value, followers, f"joint {name!r}: mimic") for name, value in followers.items()}
    driven = driven_joints({name: mimics.get(name, Mimic(name)).joint for name in names})
    limits, speeds = (
        section(parameters.get(key) or {}, key, "joint", driven) for key in ("limits", "speeds")
    )
    if missing := [name for name in names if name not in screws]:
        raise ModelError(f"joint {missing[0]!r}: it has no entry under screws", line_number(screws))
    if (frame := text_at(parameters, "screw_frame") or "space") not in FRAMES:
        raise ModelError(unknown_name("screw_frame", frame, FRAMES), line_number(parameters["screw_frame"]))
    model = assemble(
        {name: _screw(screws[name], name) for name in names},
        read_home(parameters["home"]),
        frame,
        [
            _joint(name, limits.get(name, (-math.inf, math.inf)), speeds.get(name, math.inf))
            for name in driven
        ],
        mimics,
        base or "base_link",
        tip or "tool0",
    )
    return model if T_tip_tool is None else with_moved_tip(model, T_tip_tool)


def check_keys(parameters: Mapping[str, Any], known: Collection[str]) -> None:
    """Keys that are not the model's are left to the node, unless they look like a slip for one that is."""
    refuse_slips("key", {key: line_number(value) for key, value in parameters.items()}, known, 0.8)


def nest(flat: dict[str, Any]) -> dict[str, Any]:
    """Undo ROS's flattening of `screws: {elbow: {axis: …}}` to `screws.elbow.axis`."""
    nested: dict[str, Any] = {}
    for name, value in flat.items():
        keys = name.split(".", 1)  # a joint's name may hold dots of its own
        if name.count(".") > 1 and name.rpartition(".")[2] in _PARTS.get(keys[0], ()):
            keys[1:] = keys[1].rsplit(".", 1)
        level = nested
        for key in keys[:-1]:
            level = level.setdefault(key, {})
            if not isinstance(level, dict):
                break
        if not isinstance(level, dict) or keys[-1] in level:
            cause = f"parameter '{name}' is given both as a value and as a group of values"
            raise ModelError(cause, line_number(value))
        level[keys[-1]] = value
    return nested


def _parameter_sections(document: Any) -> Iterator[Any]:
    """Each ros__parameters, under whatever namespaces and node names."""
    for key, value in document.items() if isinstance(document, dict) else ():
        yield from [value] if key == "ros__parameters" else _parameter_sections(value)


def _describes_a_robot(parameters: dict[str, Any]) -> bool:
    return any(key.partition(".")[0] in ("screws", "robot_description", "mechanism") for key in parameters)


def read_joints(value: Any) -> list[str]:
    listed = [] if isinstance(value, str | Mapping) or not hasattr(value, "__iter__") else list(value)
    with at_line(line_number(value)):
        if not listed or any(isinstance(name, list | dict) or name == "" for name in listed):
            raise ModelError("joints must be a list of names, from the base outwards")
        check_joint_count(len(listed))
    names = [str(name) for name in listed]
    refuse_repeats("joint", names, [line_number(name) for name in listed])
    return names


def text_at(parameters: Mapping[str, Any], key: str) -> str | None:
    value = parameters.get(key, "")
    if not isinstance(value, str | int):
        raise ModelError(f"{key} must be text, not {value!r:.60}", line_number(value))
    return str(value) or None


def section(value: Any, what: str, kind: str, known: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ModelError(f"{what} must be a mapping, with keys from {', '.join(known)}", line_number(value))
    for key in value:
        if key not in known:
            raise ModelError(f"{what}: {unknown_name(kind, key, known)}", line_number(value[key]))
    return value


def _joint(name: str, limits: Any, speed: Any) -> Joint:
    lower, upper = numbers(limits, 2, f"joint {name!r}: limits", infinite=True).tolist()
    if (fastest := number(speed, f"joint {name!r}: speed", infinite=True)) <= 0:
        raise ModelError(
            f"joint {name!r}: the speed limit must be above zero, not {fastest:g}", line_number(speed)
        )
    with at_line(line_number(limits)):
        return Joint(name, lower, upper, fastest)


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
    keys = set(section(value, f"{what} the screw", "key", _PARTS["screws"]))
    if keys == {"direction"}:
        return Line(unit_direction(value["direction"], f"{what} direction"), np.zeros(3), slides=True)
    if keys - {"pitch"} != {"axis", "point"}:
        raise ModelError(f"{what} give axis and point (and perhaps pitch), or direction alone if it slides")
    axis, point = unit_direction(value["axis"], f"{what} axis"), numbers(value["point"], 3, f"{what} point")
    return Line(axis, point, number(value.get("pitch", 0), f"{what} pitch"))


def read_home(value: Any) -> Array:
    home = section(value, "home", "key", ["position", "orientation", "rpy"])
    if "position" not in home or ("orientation" in home and "rpy" in home):
        raise ModelError("home needs a position, and at most one of orientation and rpy", line_number(value))
    position = numbers(home["position"], 3, "home position")
    if "orientation" in home:
        what = "home orientation"
        with at_line(line_number(home["orientation"])):
            return pose_from_quaternion(position, numbers(home["orientation"], 4, what), what)
    return pose_from_rpy(position, numbers(home.get("rpy", (0, 0, 0)), 3, "home rpy"))
