"""A robot file of any format → Model."""

import os
from dataclasses import replace
from pathlib import Path

from poe_kinematics.errors import InputError, ModelError, unknown_name
from poe_kinematics.formats.choices import Choices, refuse_what_needs_a_urdf
from poe_kinematics.formats.config import model_from_config
from poe_kinematics.formats.descriptions import Source, model_from_description
from poe_kinematics.formats.dh.table_file import model_from_dh_file
from poe_kinematics.formats.mjcf import is_compiled
from poe_kinematics.formats.shipped import robot_file
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.xml_text import is_xml
from poe_kinematics.model.model import Model


def model_from_source(source: Source, choices: Choices) -> Model:
    """From a file, the name of a shipped config, or a model that MuJoCo has compiled."""
    if is_compiled(source):
        return model_from_description(source, choices)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a robot is a file, a shipped name or a mujoco.MjModel, not {source!r:.80}")
    return model_from_file(robot_file(os.fspath(source)), choices)


def model_from_file(path: Path, choices: Choices) -> Model:
    if choices.convention and not is_dh_table(path):
        raise InputError("--convention is for a DH table, which is a .csv file")
    if path.suffix.lower() in (".urdf", ".xacro") or is_xml(text := read_text(path)):
        return model_from_description(path, choices)
    if path.suffix.lower() == ".xml" and not text.strip():
        raise ModelError(f"{path}: it is empty; expected a URDF or an MJCF")
    if is_dh_table(path):
        refuse_what_needs_a_urdf(choices)
        model = model_from_dh_file(path, choices.convention, choices.degrees)
    else:
        model = model_from_config(path, choices)
    if model.tree.foreign_links:  # the config held or named a URDF or an MJCF
        return model
    tips = (choices.tip,) if isinstance(choices.tip, str) else choices.tip or ()
    return _up_to(model, choices.base or model.base_frame, [tip for tip in tips if tip] or [model.tip_frame])


def other_format(path: Path, model: Model) -> str:
    """What the file is most likely to be converted to."""
    return "yaml" if model.tree.foreign_links or is_dh_table(path) else "urdf"


def is_dh_table(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv", ".dh", ".txt")


def _up_to(model: Model, base: str, tips: list[str]) -> Model:
    if base != model.base_frame:
        raise InputError(f"a screw table starts at its own base, {model.base_frame!r}; leave --base out")
    for tip in tips:
        if tip not in model.links:
            raise InputError(unknown_name("link", tip, model.links))
    count = max((axis.joint + 1 for tip in tips for axis in model.links[tip].axes), default=0)
    links = {
        name: link for name, link in model.links.items() if all(axis.joint < count for axis in link.axes)
    }
    return replace(
        model, joints=model.joints[:count], links=links, tip_frame=tips[0], other_tips=tuple(tips[1:])
    )
