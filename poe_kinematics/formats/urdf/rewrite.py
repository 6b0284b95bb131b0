"""A URDF's own text with other origins for its joints. All else stays as it was written, comments too."""

import re

import numpy as np

from poe_kinematics.formats.text.numbers import spaced
from poe_kinematics.formats.text.sloppy_xml import TOKEN
from poe_kinematics.formats.urdf.bodies import UrdfBodies, origin_of
from poe_kinematics.model.poses import quaternion_of, rpy_of
from poe_kinematics.model.tree import Tree
from poe_kinematics.types import Array

_ROUNDING = 1e-15


def with_origins_of(tree: Tree, source: UrdfBodies) -> str:
    """For saving as UTF-8. Joints that the text does not have are passed over."""
    text, pieces, done = source.text, [], 0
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
