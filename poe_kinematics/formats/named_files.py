"""The parameters that name a robot's files: urdf, xacro_arguments, and the SRDF that may be xacro too."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.formats.choices import Choices
from poe_kinematics.formats.entries import optional_text, text_at
from poe_kinematics.formats.text.xml_text import is_xml
from poe_kinematics.formats.urdf.files import read_description
from poe_kinematics.formats.xacro.arguments import as_one_text, read_arguments
from poe_kinematics.formats.xacro.expand import is_xacro

SRDF = "robot_description_semantic"
OTHER_SOURCES = ("robot_description", "screws", "mechanism")  # of a robot: any of them wins over urdf


class FileText(str):
    """A robot_description that remembers its file, for faults to name."""

    path: str


def with_paths_from(folder: Path, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A config file's paths count from its folder, and its lists become the text that the node takes."""
    found = dict(parameters)

    def located(path: str) -> str:
        # Files without `urdf` may date from when these paths counted from the working folder.
        stays = is_xml(path) or (os.path.exists(path) and "urdf" not in parameters)
        return path if stays else str(folder / os.path.expanduser(path))

    if limits_file := text_at(found, "joint_limits_file"):
        found["joint_limits_file"] = str(folder / os.path.expanduser(limits_file))
    for key in "urdf", "urdf_folder", SRDF:
        if path := optional_text(found, key):
            found[key] = located(path)
    if isinstance(paths := found.get("package_paths"), str | list) and paths:
        listed = paths.split(os.pathsep) if isinstance(paths, str) else paths
        found["package_paths"] = os.pathsep.join(located(str(path)) for path in listed if path)
    return with_plain_arguments(found)


def with_plain_arguments(parameters: Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(arguments := parameters.get("xacro_arguments"), dict | list):
        return {**parameters, "xacro_arguments": as_one_text(read_arguments(arguments))}
    return dict(parameters)


def with_files_read(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """`urdf` gives robot_description. Only for the parameters that a node starts with: it may run xacro."""
    found = with_plain_arguments(parameters)
    other = next((key for key in OTHER_SOURCES if found.get(key)), None)
    if other and found.get("urdf"):
        warnings.warn(f"urdf is not read, since {other} describes the robot", stacklevel=2)
    urdf = None if other else text_at(found, "urdf")
    srdf = optional_text(found, SRDF)
    if not (urdf or found.get("xacro_arguments") or is_xacro(srdf)):
        return found
    if urdf and is_xml(urdf):
        raise ModelError("urdf is the path of a file; give XML text as robot_description")
    try:
        paths = text_at(found, "package_paths") or ()
        choices = Choices(arguments=text_at(found, "xacro_arguments"), package_paths=paths, srdf=srdf)
        description = read_description(urdf or "<robot/>", choices)
    except InputError as error:
        raise ModelError(str(error)) from None
    if urdf:
        found["robot_description"] = text = FileText(description.text)
        text.path = urdf
        found["urdf_folder"] = found.get("urdf_folder") or str(description.packages.folder)
    return found | ({SRDF: description.srdf} if description.srdf else {})
