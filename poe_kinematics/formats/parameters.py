"""The parameters that describe an arm → Model."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poe_kinematics.errors import ModelError, at_line, line_number
from poe_kinematics.formats.choices import Tips
from poe_kinematics.formats.descriptions import parse_description
from poe_kinematics.formats.entries import check_keys, only_warned_of, optional_text, text_at
from poe_kinematics.formats.named_files import SRDF
from poe_kinematics.formats.overlays import OWN_KEYS, Overlays
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.screw_table import TABLE_KEYS, model_from_table
from poe_kinematics.formats.srdf import Semantics
from poe_kinematics.formats.tool_offset import read_tool_offset, with_tool
from poe_kinematics.model.model import Model

# Not `jerks`: these are refused where they have no use, and files that open today may hold that anywhere.
MODEL_KEYS = frozenset({"base_frame", "tip_frame", "robot_description", "tool_offset", *TABLE_KEYS})
OPTIONAL_KEYS = frozenset(
    {
        "accelerations",
        "jerks",
        "safety_limits",
        "soft_limits",
        "joint_limits_file",
        "xacro_arguments",
        "group_name",
    }
)


def heeds_the_group(parameters: Mapping[str, Any]) -> bool:
    """With a tip_frame of its own, a config uses group_name only to say which requests it serves."""
    return bool(parameters.get("group_name") and not parameters.get("tip_frame"))


def model_from_parameters(
    parameters: Mapping[str, Any],
    folder: Path | None = None,
    overlays: Overlays | None = None,
    insists_on_group: bool = False,
    tips: tuple[str, ...] | None = None,
) -> Model:
    """This never runs xacro. The folder stands in for urdf_folder, and the overlays default to their own.

    `tips` are a Tree's. Those of a URDF or an MJCF take the place of tip_frame, unless there are none.
    """
    if "mechanism" in parameters:
        raise ModelError(
            "it describes a parallel mechanism, not an arm; kinematics.launch.py serves it, "
            "and poe_kinematics.parallel has its classes"
        )
    check_keys(parameters, MODEL_KEYS - OPTIONAL_KEYS)
    with only_warned_of():  # such as `acceleration`, which may be for another reader
        check_keys(parameters, OPTIONAL_KEYS)
    return (overlays or Overlays(parameters)).laid_over(
        _described(parameters, folder, insists_on_group, tips)
    )


def packages_in(parameters: Mapping[str, Any], folder: Path | None = None) -> Packages:
    """Where a URDF's files are sought. The folder stands in for urdf_folder."""
    if own_folder := optional_text(parameters, "urdf_folder"):
        folder = Path(os.path.expanduser(own_folder))
    return Packages(folder, optional_text(parameters, "package_paths") or ())


def _described(
    parameters: Mapping[str, Any], folder: Path | None, insists_on_group: bool, tips: tuple[str, ...] | None
) -> Model:
    base, tip = (text_at(parameters, key) for key in ("base_frame", "tip_frame"))
    with at_line(line_number(parameters.get("tool_offset"))):
        T_tip_tool = read_tool_offset(parameters["tool_offset"]) if "tool_offset" in parameters else None
    if text_at(parameters, "robot_description"):
        if extra := [key for key in TABLE_KEYS if key in parameters and key not in OWN_KEYS]:
            raise ModelError(f"robot_description already describes the robot; remove {', '.join(extra)}")
        ends = tip if tips is None else tips or ((tip,) if tip else ())
        model = _from_the_description(parameters, base, ends, folder, insists_on_group)
    else:
        model = model_from_table(parameters, base, tip)
    if T_tip_tool is None or (tips and tip and tip not in model.tips):
        return model
    if model.other_tips and not tip:
        raise ModelError("with several tips, tool_offset needs a tip_frame to say which of them has the tool")
    return with_tool(model, T_tip_tool, tip if tips else None)


def _from_the_description(
    parameters: Mapping[str, Any],
    base: str | None,
    tip: Tips,
    folder: Path | None,
    insists_on_group: bool,
) -> Model:
    text, packages = parameters["robot_description"], packages_in(parameters, folder)
    srdf, group = optional_text(parameters, SRDF), optional_text(parameters, "group_name")
    file = getattr(text, "path", None)

    def parsed(group: str | None) -> Model:
        semantics = Semantics(srdf, group) if srdf else None
        return parse_description(str(text), base, tip, packages, semantics, file, "robot_description")

    try:
        return parsed(group)
    except ModelError as fault:
        if insists_on_group or not (srdf and group):
            raise
        try:  # group_name may only be the name by which callers know the arm
            model = parsed(None)
        except ModelError:
            raise fault from None
        ends = f"{model.base_frame!r} to {model.tip_frame!r}"
        warnings.warn(f"{fault}. Without the group, the arm runs from {ends}", stacklevel=2)
        return model
