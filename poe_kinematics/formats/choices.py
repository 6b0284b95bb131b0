"""How a robot file is to be opened: the same for Chain.load, the command, and the node's parameters."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from poe_kinematics.errors import InputError
from poe_kinematics.formats.xacro.arguments import Arguments, read_arguments
from poe_kinematics.model.figures import Folders

File = str | os.PathLike[str]
Tips = str | tuple[str, ...] | None  # a Chain's tip, or a Tree's. None and () leave the choice to us


@dataclass(frozen=True)
class Choices:
    """Chain.load explains them."""

    base: str | None = None
    tip: Tips = None
    arguments: Arguments | None = None
    package_paths: Folders = ()
    srdf: File | None = None
    group: str | None = None
    soft_limits: bool = False
    convention: str | None = None
    degrees: bool = False


def refuse_what_needs_a_urdf(choices: Choices) -> None:
    if arguments := read_arguments(choices.arguments):
        raise InputError(only_for_xacro(arguments))
    if choices.srdf or choices.group:
        raise InputError("an SRDF and its groups go with a URDF, and this robot is a table")


def only_for_xacro(arguments: Iterable[str]) -> str:
    return f"{next(iter(arguments))}:=… is a xacro argument, and only a file named *.xacro takes those"


def needs_its_srdf(group: str) -> str:
    return f"the group {group!r} needs its SRDF: give --srdf (srdf= in Python)"
