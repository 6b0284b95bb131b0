"""A xacro file → URDF text. No other file imports xacro, which evaluates expressions."""

import io
import os
import threading
from pathlib import Path

from poe_kinematics.errors import ModelError, within
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.xml_text import is_xml, parse_xml, without_declaration

_ONE_AT_A_TIME = threading.Lock()  # xacro keeps its state in globals


def is_xacro(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xacro"


def expand_xacro(path: str | os.PathLike[str]) -> str:
    try:
        import xacro
    except ImportError:
        raise ModelError(f"{path} needs the xacro package: pip install xacro") from None
    text, file = _checked_text(path), str(Path(path).expanduser())
    with _ONE_AT_A_TIME:
        # xacro has no hook for the files that it includes, and would read them in the locale's encoding.
        xacro.open = _open_included
        try:
            xacro.init_stacks(file)
            document = xacro.parse(text)
            xacro.process_doc(document)
            return str(document.toxml())
        except Exception as error:  # the file's expressions may raise anything
            inner = xacro.filestack[-1]
            where = "" if inner == file or isinstance(error, ModelError) else f" in {inner}"
            cause = " ".join(str(error).split())
            if isinstance(getattr(error, "exc", None), ImportError):
                cause += "; $(find …) needs a sourced ROS workspace"
            raise ModelError(f"{path}: xacro failed{where}: {cause}") from None
        finally:
            del xacro.open


def _open_included(path: str) -> io.StringIO:
    os.stat(path)  # an optional include is skipped on an OSError
    return io.StringIO(_checked_text(path))


def _checked_text(path: str | os.PathLike[str]) -> str:
    """Of XML, or of the YAML that a file may load."""
    text = read_text(path)
    if not (is_xml(text) or is_xacro(path)):
        return text
    with within(path):
        parse_xml(text)
    return without_declaration(text)
