"""Opening a URDF or xacro file, and the SRDF that goes with it."""

import os
from pathlib import Path
from typing import NamedTuple

from poe_kinematics.errors import InputError, within
from poe_kinematics.formats.choices import Choices, File, only_for_xacro
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.xml_text import is_xml
from poe_kinematics.formats.xacro.arguments import check_all_were_used, read_arguments
from poe_kinematics.formats.xacro.expand import Expansion, is_xacro
from poe_kinematics.model.figures import Folders


class Description(NamedTuple):
    """With xacro's work done."""

    text: str  # a URDF or an MJCF
    packages: Packages
    srdf: str | None  # its text if it was xacro, or else as it was given


def read_description(source: File, choices: Choices) -> Description:
    """Only a file named *.xacro is expanded, never text. The SRDF gets the same arguments as the URDF."""
    arguments, sought = read_arguments(choices.arguments), set()

    def expanded(path: File) -> str:
        expansion = Expansion(path, arguments, packages_around(path, choices.package_paths))
        sought.update(expansion.sought)
        return expansion.text

    if arguments and not (is_xacro(source) or is_xacro(choices.srdf)):
        raise InputError(only_for_xacro(arguments))
    text = str(source) if is_xml(source) else expanded(source) if is_xacro(source) else read_text(source)
    srdf = None if choices.srdf is None else os.fspath(choices.srdf)
    if srdf and not is_xml(srdf):
        srdf = expanded(srdf) if is_xacro(srdf) else os.path.abspath(os.path.expanduser(srdf))
    with within("" if is_xml(source) else source):
        check_all_were_used(arguments, sought)
    return Description(text, packages_around(source, choices.package_paths), srdf)


def packages_around(source: File, package_paths: Folders = ()) -> Packages:
    if is_xml(source):
        return Packages(None, package_paths)
    path, real = (Path(form(os.path.expanduser(source))) for form in (os.path.abspath, os.path.realpath))
    # A clone that is linked into a workspace belongs to that workspace, but a linked file to its own folder.
    return Packages(path.parent if path.parent.resolve() == real.parent else real.parent, package_paths)
