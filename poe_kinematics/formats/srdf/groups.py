"""The base and the tips of an SRDF's group, whether it lists a chain, joints, links or other groups."""

import xml.etree.ElementTree as ET
from contextlib import suppress

from poe_kinematics.errors import ModelError, at_line, line_number, unknown_name
from poe_kinematics.formats.text.xml_text import required
from poe_kinematics.model.link_tree import LinkTree, TreeJoint
from poe_kinematics.model.tips import by_likelihood, jaws_between


class Groups:
    def __init__(self, srdf: ET.Element, tree: LinkTree) -> None:
        self._tree = tree
        self._groups = {required(group, "name", "a <group>"): group for group in srdf.findall("group")}
        self._virtual = {joint.get("name") for joint in srdf.findall("virtual_joint")}
        self._hands = {each.get("group"): each.get("parent_link") for each in srdf.findall("end_effector")}
        self.names = list(self._groups)

    def arms(self) -> list[str]:
        """Those that are one chain, and neither a hand nor an arm with its jaw."""
        arms: dict[tuple[str, str], str] = {}
        for name in self.names:
            with suppress(ModelError):
                base, tip = self.ends(name)
                count = sum(step.joint.moves and not step.joint.mimic for step in self._tree.path(base, tip))
                is_a_hand = name in self._hands and count < 3
                if count > 1 and not is_a_hand and not jaws_between(self._tree, base, tip):
                    arms.setdefault((base, tip), name)
        return list(arms.values())

    def joints(self, name: str) -> set[str]:
        """Those that move it. A mimic joint stands for the one that drives it."""
        return {self._tree.drivers[joint.name].joint for joint in self._joints(name) if joint.moves}

    def ends(self, name: str) -> tuple[str, str]:
        """Of a group that is one chain."""
        if len(tips := self.span(name)[1]) > 1:
            parts = [each.get("name", "") for each in self._groups[name].findall("group")]
            advice = f"; its parts are {', '.join(parts)}" if parts else ""
            cause = f"the group {name!r} is not one chain: it branches to {', '.join(tips)}{advice}"
            raise ModelError(cause, line_number(self._groups[name]))
        return self.base_and_tips(name)[0], tips[0]

    def base_and_tips(self, name: str) -> tuple[str, tuple[str, ...]]:
        """Of a group that has every joint between them. A Chain or a Tree would move any other too."""
        (base, tips), joints = self.span(name), self.joints(name)
        for joint in (step.joint for tip in tips for step in self._tree.path(base, tip)):
            if joint.moves and not joint.mimic and joint.name not in joints:
                cause = f"the group {name!r} skips {joint.name!r}, which lies between its joints"
                raise ModelError(cause, line_number(self._groups[name]))
        return base, tips

    def span(self, name: str) -> tuple[str, tuple[str, ...]]:
        """The link from which all of its joints hang, and the end of each branch."""
        members, tree = self._members(name, set()), self._tree
        if len(members) == 1 and members[0].tag == "chain":
            base, tip = self._chain_ends(members[0])
            return base, (tip,)
        joints = self._joints(name)
        if not (moving := [joint for joint in joints if joint.moves]):
            raise ModelError(f"the group {name!r} has no joint that moves", line_number(self._groups[name]))
        ways = [tree.ancestry(joint.child) for joint in [j for j in moving if not j.mimic] or moving]
        limbs = [way for way in ways if not any(way[0] in other[1:] for other in ways)]
        tips = tuple(self._tip([joint.child for joint in joints], way[0].child) for way in limbs)

        trunk = [joint for joint in limbs[0] if all(joint in way for way in limbs)]
        if not (own := [joint for joint in trunk if joint in joints]):
            return trunk[0].child if trunk else tree.root, tips
        first = own[-1]
        is_a_listed_base = not first.moves and any(
            member.tag == "link" and member.get("name") == first.child for member in members
        )
        return first.child if is_a_listed_base else first.parent, tips

    def _joints(self, name: str) -> list[TreeJoint]:
        """To MoveIt a joint brings its child, and a link brings the joint above it."""
        links = (link for member in self._members(name, set()) for link in self._links_of(member))
        above = self._tree.joint_above
        return [above[link] for link in dict.fromkeys(links) if link in above]

    def _tip(self, links: list[str], last_moved: str) -> str:
        """The outermost of the links. Of several, the one that carries the hand, or else the best named."""
        tree = self._tree
        above = {link: {joint.parent for joint in tree.ancestry(link)} for link in links}
        beyond = [link for link in links if link == last_moved or last_moved in above[link]]
        ends = [link for link in beyond if not any(link in above[other] for other in beyond)]
        return by_likelihood(tree, [link for link in ends if link in self._hands.values()] or ends)[0]

    def _members(self, name: str, seen: set[str]) -> list[ET.Element]:
        """Its chains, joints and links, and those of the groups that it includes."""
        seen.add(name)
        members = []
        for member in self._groups[name]:
            if member.tag in ("chain", "joint", "link"):
                members.append(member)
            elif member.tag == "group" and (part := required(member, "name", "a <group>")) not in seen:
                if part not in self._groups:
                    raise ModelError(unknown_name("group", part, self.names), line_number(member))
                members += self._members(part, seen)
        return members

    def _chain_ends(self, chain: ET.Element) -> tuple[str, str]:
        with at_line(line_number(chain)):
            base, tip = (required(chain, end, "a <chain>") for end in ("base_link", "tip_link"))
            return self._tree.known(base), self._tree.known(tip)

    def _links_of(self, member: ET.Element) -> list[str]:
        if member.tag == "chain":
            return [step.joint.child for step in self._tree.path(*self._chain_ends(member))]
        name, joints = required(member, "name", f"a <{member.tag}>"), self._tree.joints
        with at_line(line_number(member)):
            if member.tag == "link":
                return [self._tree.known(name)]
            if name not in joints and name not in self._virtual:  # that one holds the robot in the world
                raise ModelError(unknown_name("joint", name, joints))
        return [joints[name].child] if name in joints else []
