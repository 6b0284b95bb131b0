"""URDF and xacro → Tree."""

import math
import os
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np

from poe_kinematics.errors import ModelError, unknown_name
from poe_kinematics.model.model import Mimic, Urdf
from poe_kinematics.model.poses import pose_from_rpy
from poe_kinematics.model.screws import refuse_repeats
from poe_kinematics.model.text import LARGEST_FILE, number, numbers, read_text
from poe_kinematics.model.tree import KINDS, MOVING_KINDS, Tree, UrdfJoint
from poe_kinematics.types import Array

_PADDING = "\N{ZERO WIDTH NO-BREAK SPACE} \t\r\n"
_MOST_LINKS = 2000


def read_urdf(source: str | os.PathLike[str]) -> Tree:
    """From XML text, or from the path of a URDF or xacro file."""
    if isinstance(source, str) and source.lstrip(_PADDING).startswith("<"):
        return parse_urdf(source)
    text = urdf_text(source)
    try:
        return parse_urdf(text, Path(source).expanduser().resolve().parent)
    except ModelError as error:
        raise ModelError(f"{source}: {error}") from None


def urdf_text(path: str | os.PathLike[str]) -> str:
    """The file's URDF. Only a file named *.xacro is expanded, since xacro evaluates expressions."""
    text = read_text(path)
    if Path(path).suffix.lower() != ".xacro":
        return text
    try:
        import xacro
    except ImportError:
        raise ModelError(f"{path} needs the xacro package: pip install xacro") from None
    try:
        document = xacro.parse(re.sub(r"^<\?xml[^>]*>", "", text.lstrip(_PADDING)))
        xacro.init_stacks(str(Path(path).expanduser()))
        xacro.process_doc(document)
    except Exception as error:  # the file's expressions may raise anything
        raise ModelError(f"{path}: xacro failed: {' '.join(str(error).split())}") from None
    return str(document.toxml())


def parse_urdf(text: str, folder: Path | None = None) -> Tree:
    """From XML text alone: this reads no file and evaluates nothing."""
    robot = parse_xml(text)
    if robot.tag != "robot":
        raise ModelError(f"a URDF begins with <robot>, not <{robot.tag}>")
    if any("xacro" in element.tag for element in robot):
        raise ModelError("this is xacro, not URDF; expand it first, or give a file named *.xacro")
    for kind in ("link", "joint"):
        refuse_repeats(kind, [_required(element, "name", f"a {kind}") for element in robot.findall(kind)])
    links = [link.attrib["name"] for link in robot.findall("link")]
    if not 0 < len(links) <= _MOST_LINKS:
        raise ModelError(f"a URDF needs between 1 and {_MOST_LINKS} links, but this has {len(links)}")
    return Tree(links, [_joint(element) for element in robot.findall("joint")], Urdf(text, folder))


def parse_xml(text: str) -> ET.Element:
    if len(text) > LARGEST_FILE:
        raise ModelError(f"the URDF is larger than {LARGEST_FILE // 2**20} MiB")
    if "<!ENTITY" in text:
        raise ModelError("XML entities are refused, since they can expand without bound; write them out")
    # The declaration must come first, and the text is decoded already: drop it, but keep its lines.
    body = re.sub(rf"^[{_PADDING}]*(<\?xml\s[^>]*>)?", lambda found: "\n" * found[0].count("\n"), text)
    try:
        return ET.fromstring(body)
    except (ET.ParseError, ValueError) as error:
        raise ModelError(f"not valid XML: {error}") from None


def origin_of(element: ET.Element, what: str) -> Array:
    """The pose that the element's <origin> gives."""
    xyz, rpy = (_vector(element.find("origin"), key, "0 0 0", f"{what} origin") for key in ("xyz", "rpy"))
    return pose_from_rpy(xyz, rpy)


def _required(element: ET.Element | None, attribute: str, what: str) -> str:
    value = None if element is None else element.get(attribute)
    if not value:
        raise ModelError(f"{what} needs a {attribute!r} attribute")
    return value


def _vector(element: ET.Element | None, attribute: str, default: str, what: str) -> Array:
    text = default if element is None else element.get(attribute, default)
    return numbers(text.split(), 3, f"{what} {attribute}")


def _joint(element: ET.Element) -> UrdfJoint:
    name = element.attrib["name"]
    what = f"joint {name!r}:"
    kind = _required(element, "type", f"{what} <joint>")
    if kind not in KINDS:
        raise ModelError(f"{what} {unknown_name('type', kind, KINDS)}")
    parent = _required(element.find("parent"), "link", f"{what} <parent>")
    child = _required(element.find("child"), "link", f"{what} <child>")
    origin = origin_of(element, what)
    if kind not in MOVING_KINDS:
        return UrdfJoint(name, kind, parent, child, origin, np.zeros(3))

    axis = _vector(element.find("axis"), "xyz", "1 0 0", f"{what} axis")
    if (length := np.linalg.norm(axis)) < 1e-9:
        raise ModelError(f'{what} the axis is zero; give a direction, such as xyz="0 0 1"')
    lower, upper = (-math.inf, math.inf) if kind == "continuous" else _limits(element, what)
    return UrdfJoint(
        name,
        kind,
        parent,
        child,
        origin,
        axis / length,
        lower,
        upper,
        _mimic(element, what),
        _speed(element, what),
    )


def _limits(joint: ET.Element, what: str) -> tuple[float, float]:
    if (limit := joint.find("limit")) is None:
        raise ModelError(f'{what} it has no <limit>; add one, or use type="continuous"')
    lower, upper = (
        number(limit.get(end, "0"), f"{what} limit {end}", infinite=True) for end in ("lower", "upper")
    )
    return lower, upper


def _speed(joint: ET.Element, what: str) -> float:
    """Exporters write zero where they do not know."""
    limit = joint.find("limit")
    speed = number(
        "0" if limit is None else limit.get("velocity", "0"), f"{what} limit velocity", infinite=True
    )
    return speed if speed > 0 else math.inf


def _mimic(joint: ET.Element, what: str) -> Mimic | None:
    if (mimic := joint.find("mimic")) is None:
        return None
    return Mimic(
        _required(mimic, "joint", f"{what} <mimic>"),
        number(mimic.get("multiplier", "1"), f"{what} mimic multiplier"),
        number(mimic.get("offset", "0"), f"{what} mimic offset"),
    )
