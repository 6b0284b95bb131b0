"""A URDF's own text with other origins for its joints. All else stays as it was written, comments too."""

import re
from typing import NamedTuple

import numpy as np

from poe_kinematics.formats.text.numbers import spaced
from poe_kinematics.formats.text.sloppy_xml import TOKEN
from poe_kinematics.formats.urdf.bodies import UrdfBodies, origin_of
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import quaternion_of, rpy_of
from poe_kinematics.model.tree import Tree
from poe_kinematics.types import Array

_ROUNDING = 1e-15


class Rewritten(NamedTuple):
    text: str  # for saving as UTF-8
    has_the_tip: bool  # a tool_offset makes a link that the text does not have
    relative_meshes: list[str]  # which are found only from the URDF's own folder


def rewritten_urdf(model: Model) -> Rewritten | None:
    """None, if the model was not read from a URDF."""
    if not isinstance(source := model.bodies, UrdfBodies):
        return None
    meshes = [mesh.get("filename", "/") for mesh in source.robot.iter("mesh")]
    return Rewritten(
        _with_origins_of(model.tree, source),
        any(link.get("name") == model.tip_frame for link in source.robot.findall("link")),
        [name for name in meshes if not re.match(r"\s*(/|\w+://|\$)", name)],
    )


def _with_origins_of(tree: Tree, source: UrdfBodies) -> str:
    text, pieces, done = source.description, [], 0
    for element, (joint, *origins) in zip(source.robot.findall("joint"), _joint_tags(text), strict=True):
        name = element.attrib["name"]
        old = origin_of(element, f"joint {name!r}:")
        if name not in tree.joints or np.array_equal(new := tree.joints[name].origin, old):
            continue
        if origin := next(iter(origins), None):
            pieces += [text[done : origin.start()], _changed(origin[0], old, new)]
        else:
            indent = re.match(r"\s*", text[joint.end() :])
            pieces += [text[done : joint.end()], indent[0] if indent else "", _changed("<origin/>", old, new)]
        done = (origin or joint).end()
    declared = r"""(\A\s*<\?xml[^>]*?encoding\s*=\s*["'])(?!utf-8)[^"']*"""
    return re.sub(declared, r"\1UTF-8", "".join([*pieces, text[done:]]), flags=re.IGNORECASE)


def _joint_tags(text: str) -> list[list[re.Match[str]]]:
    """Each joint's opening tag, and then its <origin> tags. The joints of a <transmission> do not count."""
    joints: list[list[re.Match[str]]] = []
    inside: list[str] = []
    for tag in filter(lambda token: token["tag"], TOKEN.finditer(text)):
        path = [*inside, tag["name"]]
        if tag[0].startswith("</"):
            if inside == ["robot"]:
                break
            del inside[-1:]
            continue
        if path == ["robot", "joint"]:
            joints.append([tag])
        elif path == ["robot", "joint", "origin"]:
            joints[-1].append(tag)
        inside = inside if tag[0].endswith("/>") else path
    return joints


def _changed(tag: str, old: Array, new: Array) -> str:
    values = {}
    if np.abs(new - old)[:3, 3].max() > _ROUNDING:
        values["xyz"] = new[:3, 3]
    if np.abs(new - old)[:3, :3].max() > _ROUNDING:
        values |= {"quat_xyzw": quaternion_of(new)} if "quat_xyzw" in tag else {"rpy": rpy_of(new)}
    for key, numbers in values.items():
        tag, count = re.subn(
            rf"""(?<=[\s"'])({key}\s*=\s*)(["']).*?\2""",
            rf"\1\g<2>{spaced(numbers)}\2",
            tag,
            count=1,
            flags=re.DOTALL,
        )
        if not count:
            tag = re.sub(r"(\s*/?>)\Z", rf' {key}="{spaced(numbers)}"\1', tag)
    return tag
