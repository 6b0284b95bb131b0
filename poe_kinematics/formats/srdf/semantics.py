"""An SRDF: the pairs of links not to check, the groups that give an arm its ends, and its named states."""

import os
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from poe_kinematics.errors import ModelError, line_number, unknown_name, within
from poe_kinematics.formats.srdf.groups import Groups
from poe_kinematics.formats.srdf.states import NamedState
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.xml_text import active_xacro_in, is_xml, parse_robot, required, unexpanded
from poe_kinematics.model.link_tree import MULTI_DOF_KINDS, LinkTree, TreeJoint
from poe_kinematics.model.model import LinkPair


class CollisionRules(NamedTuple):
    disabled: frozenset[LinkPair] = frozenset()
    enabled: frozenset[LinkPair] = frozenset()
    exempt: frozenset[str] = frozenset()  # links that may touch any object

    def overruled_for(self, names: Collection[str]) -> "CollisionRules":
        """What is left beside a planning scene's matrix, which has its own defaults and rows for these."""
        return CollisionRules(frozenset(pair for pair in self.disabled if not pair.issubset(names)))


class Srdf:
    """A parsed SRDF, from its path or its text."""

    def __init__(self, source: str | os.PathLike[str]) -> None:
        self.name, text = ("the SRDF", str(source)) if is_xml(source) else (source, read_text(source))
        with within(self.name):
            self._robot = parse_robot(text, "an SRDF", self.name)
            if active := active_xacro_in(self._robot):
                advice = "give the file as srdf when the robot is opened"
                raise ModelError(f"{unexpanded(active[0])}; {advice}", line_number(active[0]))

    def collision_rules(self, links: Collection[str]) -> tuple[CollisionRules, set[str]]:
        """With the names in them that are not among the links."""
        with within(self.name):
            disabled = self._listed("disable_collisions", "link1", "link2")
            enabled = self._listed("enable_collisions", "link1", "link2")
            exempt = {link for entry in self._listed("disable_default_collisions", "link") for link in entry}
        by_default = {frozenset(pair) for pair in combinations(links, 2) if exempt.intersection(pair)}
        rules = CollisionRules(
            frozenset((by_default - enabled) | disabled), frozenset(enabled), frozenset(exempt)
        )
        return rules, exempt.union(*disabled, *enabled).difference(links)

    @property
    def group_names(self) -> list[str]:
        return [group.get("name", "") for group in self._robot.findall("group")]

    def groups(self, tree: LinkTree) -> Groups:
        return Groups(self._robot, tree)

    def joints_by_group(self, tree: LinkTree) -> dict[str, set[str] | None]:
        """None for a group that is made of what the tree does not have."""
        groups = self.groups(tree)
        joints: dict[str, set[str] | None] = dict.fromkeys(groups.names)
        for name in joints:
            with suppress(ModelError):
                joints[name] = groups.joints(name)
        return joints

    def named_states(self) -> list[NamedState]:
        return [
            NamedState(
                state.get("name", "").strip(),
                state.get("group", "").strip(),
                {joint.get("name", "").strip(): joint.get("value", "") for joint in state.findall("joint")},
            )
            for state in self._robot.findall("group_state")
        ]

    def virtual_joint(self, tree: LinkTree) -> TreeJoint | None:
        """The joint by which the robot's root stands or moves in a frame outside it."""
        for element in self._robot.findall("virtual_joint"):
            name, kind, parent, child = (
                element.get(key, "").strip() for key in ("name", "type", "parent_frame", "child_link")
            )
            if kind.lower() in (*MULTI_DOF_KINDS, "fixed") and child == tree.root != parent.lstrip("/"):
                return TreeJoint(name, kind.lower(), parent.lstrip("/"), child, np.eye(4), np.zeros(3))
        return None

    def _listed(self, tag: str, *attributes: str) -> set[frozenset[str]]:
        return {
            frozenset(required(element, key, f"a <{tag}>") for key in attributes)
            for element in self._robot.findall(tag)
        }


def disabled_by(srdf: Srdf, links: Collection[str]) -> CollisionRules:
    """It warns of the names that are not among the links."""
    rules, unknown = srdf.collision_rules(links)
    if unknown:
        warnings.warn(
            f"{srdf.name} names links that the arm lacks: {', '.join(sorted(unknown))}", stacklevel=3
        )
    return rules


@dataclass(frozen=True)
class Semantics:
    """The SRDF that a robot is opened with."""

    source: str  # its text, or its path
    group: str | None = None
    picks_a_group: bool = False  # if none is named, and only one is an arm

    def ends(self, tree: LinkTree, base: str | None, tip: str | None) -> tuple[str | None, str | None]:
        """The group's base and tip, in place of those that are not given."""
        if not (self.group or self.picks_a_group):
            return base, tip
        with self._groups(tree) as groups:
            arms = [self.group] if self.group else [] if tip else groups.arms()
            if len(arms) == 1:
                own_base, own_tip = groups.ends(arms[0])
                return base or own_base, tip or own_tip
            if arms:
                raise ModelError(f"the arm could be the group {' or '.join(arms)}; say which with --group")
        return base, tip

    def base_and_tips(self, tree: LinkTree) -> tuple[str, tuple[str, ...]]:
        """Of the group, which may branch."""
        assert self.group
        with self._groups(tree) as groups:
            return groups.base_and_tips(self.group)

    @contextmanager
    def _groups(self, tree: LinkTree) -> Iterator[Groups]:
        """Any fault meanwhile names the SRDF."""
        srdf = Srdf(self.source)
        with within(srdf.name):
            groups = srdf.groups(tree)
            if self.group and self.group not in groups.names:
                raise ModelError(unknown_name("group", self.group, groups.names))
            yield groups
