"""A URDF or an MJCF, told apart by its root element, with the SRDF that goes with it."""

from pathlib import Path

from poe_kinematics.errors import InputError
from poe_kinematics.formats.choices import Choices, File, Tips, needs_its_srdf
from poe_kinematics.formats.mjcf import compile_mjcf, is_compiled, is_mjcf, model_from_mujoco
from poe_kinematics.formats.mjcf.mujoco_library import MjModel
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.srdf import Semantics
from poe_kinematics.formats.text.xml_text import is_xml
from poe_kinematics.formats.urdf import parse_urdf, read_description
from poe_kinematics.formats.xacro.expand import is_xacro
from poe_kinematics.model.limits import with_soft_limits
from poe_kinematics.model.model import Model

Source = File | MjModel


def model_from_description(source: Source, choices: Choices) -> Model:
    """From XML text, the path of a URDF, MJCF or xacro file, or a model that MuJoCo has compiled."""
    if choices.group and choices.srdf is None:
        raise InputError(needs_its_srdf(choices.group))
    text, packages, srdf = read_description("<mujoco/>" if is_compiled(source) else source, choices)
    semantics = None if srdf is None else Semantics(srdf, choices.group, picks_a_group=True)
    if is_compiled(source):
        return model_from_mujoco(source, choices.base, choices.tip, semantics)
    file = None if is_xml(source) else source
    model = parse_description(text, choices.base, choices.tip, packages, semantics, file)
    return with_soft_limits(model) if choices.soft_limits else model


def parse_description(
    text: str,
    base: str | None,
    tip: Tips,
    packages: Packages,
    semantics: Semantics | None,
    file: File | None,
    unnamed: str = "",
) -> Model:
    """Faults name the file that the text came from, or else `unnamed`."""
    place = file or unnamed
    if not is_mjcf(text):
        return parse_urdf(text, base, tip, packages, semantics, place, is_xacro(place))
    folder = Path(file).expanduser().absolute().parent if file else packages.folder or Path.cwd()
    return model_from_mujoco(compile_mjcf(text, folder, place), base, tip, semantics, place)
