"""An SRDF: the pairs of links that it says not to check, and the groups that give an arm its ends."""

import os
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from poe_kinematics.errors import ModelError, line_number, unknown_name, within
from poe_kinematics.formats.srdf.groups import Groups
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.xml_text import active_xacro_in, is_xml, parse_robot, required, unexpanded
from poe_kinematics.model.model import LinkPair
from poe_kinematics.model.tree import MULTI_DOF_KINDS, Tree, TreeJoint


def disabled_by(srdf: str | os.PathLike[str], links: Collection[str]) -> set[LinkPair]:
    """From the path of an SRDF, or its text."""
    source, robot = _read(srdf)
    with within(source):

        def listed(tag: str, *attributes: str) -> set[frozenset[str]]:
            return {
                frozenset(required(element, key, f"a <{tag}>") for key in attributes)
                for element in robot.findall(tag)
            }

        disabled, enabled = (listed(f"{verb}_collisions", "link1", "link2") for verb in ("disable", "enable"))
        exempt = {link for entry in listed("disable_default_collisions", "link") for link in entry}
    if unknown := exempt.union(*disabled, *enabled).difference(links):
        warnings.warn(f"{source} names links that the arm lacks: {', '.join(sorted(unknown))}", stacklevel=3)
    by_default = {frozenset(pair) for pair in combinations(links, 2) if exempt.intersection(pair)}
    return (by_default - enabled) | disabled


@dataclass(frozen=True)
class Semantics:
    """The SRDF that a robot is opened with."""

    source: str  # its text, or its path
    group: str | None = None
    picks_a_group: bool = False  # if none is named, and only one is an arm

    def ends(self, tree: Tree, base: str | None, tip: str | None) -> tuple[str | None, str | None]:
        """The group's base and tip, in place of those that are not given."""
        if not (self.group or self.picks_a_group):
            return base, tip
        source, robot = _read(self.source)
        with within(source):
            groups = Groups(robot, tree)
            if self.group and self.group not in groups.names:
                raise ModelError(unknown_name("group", self.group, groups.names))
            arms = [self.group] if self.group else [] if tip else groups.arms()
            if len(arms) == 1:
                own_base, own_tip = groups.ends(arms[0])
                return base or own_base, tip or own_tip
            if arms:
                raise ModelError(f"the arm could be the group {' or '.join(arms)}; say which with --group")
        return base, tip


def joints_by_group(srdf: str, tree: Tree) -> dict[str, set[str] | None]:
    """None for a group that is made of what the tree does not have."""
    groups = Groups(_read(srdf)[1], tree)
    joints: dict[str, set[str] | None] = dict.fromkeys(groups.names)
    for name in joints:
        with suppress(ModelError):
            joints[name] = groups.joints(name)
    return joints


def virtual_joint(srdf: str, tree: Tree) -> TreeJoint | None:
    """The planar or floating joint by which the robot's root moves in a frame outside it."""
    for element in _read(srdf)[1].findall("virtual_joint"):
        name, kind, parent, child = (
            element.get(key, "").strip() for key in ("name", "type", "parent_frame", "child_link")
        )
        if kind.lower() in MULTI_DOF_KINDS and child == tree.root != parent.lstrip("/"):
            return TreeJoint(name, kind.lower(), parent.lstrip("/"), child, np.eye(4), np.zeros(3))
    return None


def _read(srdf: str | os.PathLike[str]) -> tuple[object, ET.Element]:
    """What to call it, and its <robot>."""
    source, text = ("the SRDF", str(srdf)) if is_xml(srdf) else (srdf, read_text(srdf))
    with within(source):
        robot = parse_robot(text, "an SRDF", source)
        if active := active_xacro_in(robot):
            advice = "give the file as srdf when the robot is opened"
            raise ModelError(f"{unexpanded(active[0])}; {advice}", line_number(active[0]))
    return source, robot
