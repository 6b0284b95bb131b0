"""The YAML file that holds the node's parameters."""

import os
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from poe_kinematics.errors import InputError, ModelError, line_number, within
from poe_kinematics.formats.choices import Choices, File, needs_its_srdf, refuse_what_needs_a_urdf
from poe_kinematics.formats.entries import only_warned_of, optional_text, text_at
from poe_kinematics.formats.named_files import OTHER_SOURCES, SRDF, with_files_read, with_paths_from
from poe_kinematics.formats.packages import folder_list
from poe_kinematics.formats.parameters import (
    MODEL_KEYS,
    OPTIONAL_KEYS,
    heeds_the_group,
    model_from_parameters,
)
from poe_kinematics.formats.screw_table import PARTS
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.yaml_text import parse_yaml
from poe_kinematics.formats.xacro.arguments import as_one_text, read_arguments
from poe_kinematics.model.model import Model


def model_from_config(path: File, choices: Choices) -> Model:
    """If the file holds or names a URDF or an MJCF, the choices take the place of its own."""
    parameters = read_config(path)
    if not heeds_the_group(parameters):
        parameters.pop("group_name", None)
    if choices.soft_limits:
        parameters["soft_limits"] = True
    if parameters.get("robot_description") or (parameters.get("urdf") and "screws" not in parameters):
        parameters = _overridden(parameters, choices)
    else:
        refuse_what_needs_a_urdf(choices)
    with within(path):
        folder = Path(path).expanduser().resolve().parent
        tips = choices.tip if isinstance(choices.tip, tuple) else None
        return model_from_parameters(
            with_files_read(parameters), folder, insists_on_group=bool(choices.group), tips=tips
        )


def _overridden(parameters: dict[str, Any], choices: Choices) -> dict[str, Any]:
    if choices.group:
        if not (choices.srdf or parameters.get(SRDF)):
            raise InputError(needs_its_srdf(choices.group))
        parameters = parameters | {"base_frame": "", "tip_frame": ""}
    arguments = read_arguments(text_at(parameters, "xacro_arguments")) | read_arguments(choices.arguments)
    paths = [
        *folder_list(choices.package_paths),
        *folder_list(optional_text(parameters, "package_paths") or ()),
    ]
    chosen = {
        "base_frame": choices.base,
        "tip_frame": None if isinstance(choices.tip, tuple) else choices.tip,
        "group_name": choices.group,
        SRDF: choices.srdf and os.fspath(choices.srdf),
        "xacro_arguments": as_one_text(arguments),
        "package_paths": os.pathsep.join(map(str, paths)),
    }
    return parameters | {key: value for key, value in chosen.items() if value}


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's ros__parameters, or the whole file if it has none. Every scalar is text."""
    text = read_text(path)
    with within(path):
        document = parse_yaml(text)
        sections = _parameter_sections(document) or [document]
        robots = _having(sections, *OTHER_SOURCES) or _having(sections, "urdf")
        if len(robots) > 1:
            raise ModelError(f"it describes {len(robots)} robots; keep one to a file", line_number(robots[1]))
        if not isinstance(parameters := (robots or sections)[0], dict):
            raise ModelError("it holds no parameters; expected keys such as joints, screws and home")
        return with_paths_from(Path(path).expanduser().resolve().parent, nest(parameters))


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
    if any(found.values()):
        for key in (key for key in found if key in MODEL_KEYS | OPTIONAL_KEYS and not found[key]):
            with nullcontext() if key in MODEL_KEYS else only_warned_of():
                raise ModelError(f"{key!r} is outside ros__parameters; indent it", line_number(document[key]))
    return [part for parts in found.values() for part in parts]


def _having(sections: list[Any], *keys: str) -> list[dict[str, Any]]:
    mappings = (part for part in sections if isinstance(part, dict))
    return [part for part in mappings if any(key.partition(".")[0] in keys for key in part)]
