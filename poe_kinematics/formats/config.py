"""The node's parameters, or the YAML file that holds them → Model."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poe_kinematics.errors import ModelError, at_line, line_number, within
from poe_kinematics.formats.entries import check_keys, text_at
from poe_kinematics.formats.overlays import OWN_KEYS, Overlays
from poe_kinematics.formats.screw_table import PARTS, TABLE_KEYS, model_from_table
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.yaml_text import parse_yaml
from poe_kinematics.formats.tool_offset import read_tool_offset, with_moved_tip, with_tool_link
from poe_kinematics.formats.urdf import parse_urdf
from poe_kinematics.model.model import Model

MODEL_KEYS = frozenset({"base_frame", "tip_frame", "robot_description", "tool_offset", *TABLE_KEYS})
_OPTIONAL_LIMITS = frozenset({"accelerations", "safety_limits", "soft_limits", "joint_limits_file"})


def model_from_config(
    path: str | os.PathLike[str], base: str | None = None, tip: str | None = None, soft_limits: bool = False
) -> Model:
    """If the file holds a URDF, `base` and `tip` take the place of its base_frame and tip_frame."""
    parameters = read_config(path)
    if soft_limits:
        parameters["soft_limits"] = True
    if parameters.get("robot_description"):
        parameters |= {key: link for key, link in [("base_frame", base), ("tip_frame", tip)] if link}
    with within(path):
        return model_from_parameters(parameters, Path(path).expanduser().resolve().parent)


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's ros__parameters, or the whole file if it has none. Every scalar is text."""
    text = read_text(path)
    with within(path):
        document = parse_yaml(text)
        sections = _parameter_sections(document) or [document]
        robots = [part for part in sections if isinstance(part, dict) and _describes_a_robot(part)]
        if len(robots) > 1:
            raise ModelError(f"it describes {len(robots)} robots; keep one to a file", line_number(robots[1]))
        if not isinstance(parameters := (robots or sections)[0], dict):
            raise ModelError("it holds no parameters; expected keys such as joints, screws and home")
        parameters = nest(parameters)
        if limits_file := text_at(parameters, "joint_limits_file"):  # it counts from this file's folder
            folder = Path(path).expanduser().resolve().parent
            parameters["joint_limits_file"] = str(folder / os.path.expanduser(limits_file))
        return parameters


def model_from_parameters(
    parameters: Mapping[str, Any], folder: Path | None = None, overlays: Overlays | None = None
) -> Model:
    """The relative paths in a URDF count from the folder. The overlays default to the parameters' own."""
    if "mechanism" in parameters:
        raise ModelError(
            "it describes a parallel mechanism, not an arm; kinematics.launch.py serves it, "
            "and poe_kinematics.parallel has its classes"
        )
    check_keys(parameters, MODEL_KEYS - _OPTIONAL_LIMITS)
    _warn_of_slips(parameters)
    return (overlays or Overlays(parameters)).laid_over(_described(parameters, folder))


def _warn_of_slips(parameters: Mapping[str, Any]) -> None:
    """Files that open today hold such keys as `acceleration` for other readers, so these are not refused."""
    try:
        check_keys(parameters, _OPTIONAL_LIMITS)
    except ModelError as error:
        warnings.warn(f"{error} It is not read", stacklevel=2)


def _described(parameters: Mapping[str, Any], folder: Path | None) -> Model:
    base, tip = (text_at(parameters, key) for key in ("base_frame", "tip_frame"))
    with at_line(line_number(parameters.get("tool_offset"))):
        T_tip_tool = read_tool_offset(parameters["tool_offset"]) if "tool_offset" in parameters else None
    if description := text_at(parameters, "robot_description"):
        if extra := [key for key in TABLE_KEYS if key in parameters and key not in OWN_KEYS]:
            raise ModelError(f"robot_description already describes the robot; remove {', '.join(extra)}")
        with within("robot_description"):
            model = parse_urdf(description, base, tip, folder)
        return model if T_tip_tool is None else with_tool_link(model, T_tip_tool)
    model = model_from_table(parameters, base, tip)
    return model if T_tip_tool is None else with_moved_tip(model, T_tip_tool)


def nest(flat: dict[str, Any]) -> dict[str, Any]:
    """Undo ROS's flattening of `screws: {elbow: {axis: …}}` to `screws.elbow.axis`."""
    nested: dict[str, Any] = {}
    for name, value in flat.items():
        keys = name.split(".", 1)  # a joint's name may hold dots of its own
        if name.count(".") > 1 and name.rpartition(".")[2] in PARTS.get(keys[0], ()):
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


def _parameter_sections(document: Any) -> list[Any]:
    """Each ros__parameters, under whatever namespaces and node names."""
    if not isinstance(document, dict):
        return []
    found = {
        key: [value] if key == "ros__parameters" else _parameter_sections(value)
        for key, value in document.items()
    }
    if any(found.values()) and (astray := [key for key in found if key in MODEL_KEYS and not found[key]]):
        raise ModelError(
            f"{astray[0]!r} is outside ros__parameters; indent it", line_number(document[astray[0]])
        )
    return [part for parts in found.values() for part in parts]


def _describes_a_robot(parameters: dict[str, Any]) -> bool:
    return any(key.partition(".")[0] in ("screws", "robot_description", "mechanism") for key in parameters)
