"""A URDF's own text, brought up to date with its model. All else stays as it was written, comments too."""

import math
import re
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.text.numbers import spaced
from poe_kinematics.formats.urdf.bodies import UrdfBodies, origin_of
from poe_kinematics.formats.urdf.limits import finite_range, with_limits_in
from poe_kinematics.formats.urdf.robot import ENDS
from poe_kinematics.formats.urdf.tags import Edit, Tag, changed, edited, tags_of, with_attributes
from poe_kinematics.model.link_tree import TreeJoint
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import quaternion_of, rpy_of
from poe_kinematics.model.tips import obvious_tip
from poe_kinematics.types import Array

_ROUNDING = 1e-15
_FILES = (
    "link/visual/geometry/mesh",
    "link/collision/geometry/mesh",
    "link/visual/material/texture",
    "material/texture",
)


def rewritten_urdf(model: Model, seen_from: Packages) -> str:
    """For a model that was read from a URDF. `seen_from` is how the new text will find its meshes."""
    source = model.bodies
    assert isinstance(source, UrdfBodies)
    tags = list(tags_of(source.description))
    edits = [*_joint_edits(model, source, tags), *_address_edits(source, tags, seen_from)]
    edits += [Edit(tag.start, tag.end, "") for tag in tags if tag.path == f"robot/{ENDS}"]
    added = "".join(f"  {element}\n" for element in _new_elements(model))
    text = edited(source.description, [*edits, Edit(tags[-1].start, tags[-1].start, added)])
    declared = r"""(\A\s*<\?xml[^>]*?encoding\s*=\s*["'])(?!utf-8)[^"']*"""
    return re.sub(declared, r"\1UTF-8", text, flags=re.IGNORECASE)


def _joint_edits(model: Model, source: UrdfBodies, tags: list[Tag]) -> Iterator[Edit]:
    joints: list[dict[str, Tag]] = []  # each one's own tag, and the first of each kind inside it
    for tag in tags:
        if tag.path == "robot/joint":
            joints.append({"": tag})
        elif tag.path.startswith("robot/joint/"):
            joints[-1].setdefault(tag.path.removeprefix("robot/joint/"), tag)
    driven = {joint.name for joint in model.joints}
    for element, parts in zip(source.robot.findall("joint"), joints, strict=True):
        if (joint := model.tree.joints.get(element.attrib["name"])) is None:  # it closes a loop
            continue
        limits = _new_limits(element, joint) if joint.name in driven else {}
        if "lower" in limits and element.get("type") == "continuous":
            yield changed(parts[""], {"type": "revolute"})
        for name, attributes in ("origin", _new_origin(element, joint)), ("limit", limits):
            if attributes and name in parts:
                yield changed(parts[name], attributes)
            elif attributes:
                inside = source.description[(start := parts[""].end) :]
                indent = inside[: len(inside) - len(inside.lstrip())]
                yield Edit(start, start, indent + with_attributes(f"<{name}/>", attributes))


def _new_origin(element: ET.Element, joint: TreeJoint) -> dict[str, str]:
    new, values = joint.origin, dict[str, Array]()
    change = np.abs(new - origin_of(element, f"joint {joint.name!r}:"))
    if change[:3, 3].max() > _ROUNDING:
        values["xyz"] = new[:3, 3]
    if change[:3, :3].max() > _ROUNDING:
        has_quaternion = element.find("origin[1][@quat_xyzw]") is not None
        values |= {"quat_xyzw": quaternion_of(new)} if has_quaternion else {"rpy": rpy_of(new)}
    return {key: spaced(numbers) for key, numbers in values.items()}


def _new_limits(element: ET.Element, joint: TreeJoint) -> dict[str, str]:
    bare = TreeJoint(joint.name, element.attrib["type"], joint.parent, joint.child, joint.origin, joint.axis)
    old, limit = with_limits_in(element, bare), element.find("limit")
    written = {} if limit is None else limit.attrib
    rates = {"velocity": "speed", "acceleration": "acceleration", "jerk": "jerk"}
    if "deceleration" in written:  # the lesser of the two would count
        rates["deceleration"] = "acceleration"
    values = {
        key: str(new)
        for key, rate in rates.items()
        if getattr(old, rate) != (new := getattr(joint, rate)) < math.inf
    }
    if (old.lower, old.upper) != (joint.lower, joint.upper):
        values |= finite_range("lower", "upper", (joint.lower, joint.upper))
    needed = {key: "0" for key in ("effort", "velocity") if key not in written}  # by urdfdom
    return needed | values if values else {}


def _address_edits(source: UrdfBodies, tags: list[Tag], seen_from: Packages) -> Iterator[Edit]:
    """An address that would no longer lead to its file gives way to one that does from anywhere."""
    lost = []
    for path in _FILES:
        own_tags = [tag for tag in tags if tag.path == f"robot/{path}"]
        for element, tag in zip(source.robot.findall(path), own_tags, strict=True):
            address = element.get("filename", "").strip()
            if (file := _file_at(address, source.packages)) is None:
                lost += [address] * bool(re.match(r"(?!\w+://)[^/$]", address))
            elif file != _file_at(address, seen_from):
                yield changed(tag, {"filename": f"file://{file}"})
    if lost and source.packages.folder not in (None, seen_from.folder):
        warnings.warn(f"{lost[0]} is missing, and will now be sought in another folder", stacklevel=1)


def _file_at(address: str, packages: Packages) -> str | None:
    with suppress(ModelError):
        return str(packages.file(address).resolve())
    return None


def _new_elements(model: Model) -> Iterator[str]:
    """The link of a tool; and the arm's ends, unless they are those that any reader would take."""
    tree, base, tip = model.tree, model.base_frame, model.tip_frame
    if tip not in tree.foreign_links:
        mount = tree.joint_above[tip]
        yield with_attributes("<link/>", {"name": tip})
        yield with_attributes("<joint>", {"name": mount.name, "type": "fixed"})
        yield with_attributes("  <parent/>", {"link": mount.parent})
        yield with_attributes("  <child/>", {"link": tip})
        origin = {"xyz": spaced(mount.origin[:3, 3]), "rpy": spaced(rpy_of(mount.origin))}
        yield with_attributes("  <origin/>", origin)
        yield "</joint>"
    elif base == tree.root and len(tree.foreign_links) == len(tree.links):
        with suppress(ModelError):
            if obvious_tip(tree, base) == tip:
                return
    yield with_attributes(f"<{ENDS}/>", {"base": base, "tip": tip})
