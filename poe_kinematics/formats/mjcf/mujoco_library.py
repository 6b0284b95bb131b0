"""The MuJoCo library: importing it, compiling with it, and its enums. No other file imports mujoco."""

import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np

from poe_kinematics.errors import ModelError, warn_at, within
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.formats.text.sloppy_xml import TOKEN
from poe_kinematics.formats.text.xml_text import without_declaration
from poe_kinematics.model.poses import pose_from_quaternion
from poe_kinematics.types import Array

MjModel = Any  # mujoco.MjModel, which may not be installed

_TEXT_AS_FILE = "poe_kinematics_robot.xml"  # a name that no included file has
_COMPILING = threading.Lock()  # a process has one handler of MuJoCo's warnings


def import_mujoco() -> Any:
    try:
        import mujoco
    except ImportError as error:
        raise ModelError(
            f"MJCF needs MuJoCo ({error}): pip install mujoco, which is this package's extra 'mujoco'"
        ) from None
    return mujoco


def is_mjcf(text: str) -> bool:
    """By its root element. MuJoCo explains what is wrong with a mere <mujocoinclude>.

    >>> is_mjcf("<!-- <robot> --><mujoco/>"), is_mjcf("<robot><mujoco/></robot>")
    (True, False)
    """
    position = 0
    while (token := TOKEN.match(text, position)) and not token["tag"]:
        position = token.end()
    return text.startswith("<mujoco", position)


def is_compiled(source: object) -> bool:
    """Whoever has an MjModel has imported MuJoCo."""
    return isinstance(source, getattr(sys.modules.get("mujoco"), "MjModel", ()))


def compile_mjcf(text: str, folder: Path, place: object) -> MjModel:
    """As if the text were a file in this folder. MuJoCo itself would read no other encoding than UTF-8."""
    remarks: list[str] = []
    with within(place), _COMPILING:
        mujoco = import_mujoco()
        handler = mujoco.get_mju_user_warning()
        mujoco.set_mju_user_warning(remarks.append)  # or it would print them, and write a log file
        try:
            files = {_TEXT_AS_FILE: without_declaration(text).encode()}
            m = mujoco.MjModel.from_xml_path(str(folder / _TEXT_AS_FILE), files)
        except (ValueError, mujoco.FatalError) as error:
            lines = str(error).removeprefix("Error: ").strip().splitlines()
            raise ModelError(f"MuJoCo cannot compile it: {'; '.join(lines)}") from None
        finally:
            mujoco.set_mju_user_warning(handler)
    for remark in remarks:
        warn_at(place, None, f"MuJoCo: {remark}")
    return m


def word_for(enum: str, value: int) -> str:
    """Such as "hinge", for mjtJoint's mjJNT_HINGE."""
    return str(getattr(import_mujoco(), enum)(int(value)).name).partition("_")[2].lower()


def is_disabled(m: MjModel, *flags: str) -> bool:
    """Whether <flag> disables any of them."""
    bits = import_mujoco().mjtDisableBit
    return any(m.opt.disableflags & int(getattr(bits, f"mjDSBL_{flag.upper()}")) for flag in flags)


def pose_of(pos: Array, quat: Array, what: str) -> Array:
    """MuJoCo's quaternions begin with w."""
    xyzw = np.roll(numbers(quat.tolist(), 4, f"{what}: quat"), -1)
    return pose_from_quaternion(numbers(pos.tolist(), 3, f"{what}: pos"), xyzw, f"{what}: quat")
