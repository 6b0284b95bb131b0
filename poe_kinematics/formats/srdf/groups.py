"""The base and the tip of an SRDF's group, whether it lists a chain, joints, links or other groups."""

import xml.etree.ElementTree as ET
from contextlib import suppress

from poe_kinematics.errors import ModelError, at_line, line_number, unknown_name
from poe_kinematics.formats.text.xml_text import required
from poe_kinematics.model.link_tree import LinkTree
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
        """To MoveIt a joint brings its child, and a link brings the joint above it."""
        links = {link for member in self._members(name, set()) for link in self._links_of(member)}
        return {self._tree.joint_above[link].name for link in links & self._tree.joint_above.keys()}

    def ends(self, name: str) -> tuple[str, str]:
        members, tree = self._members(name, set()), self._tree
        if len(members) == 1 and members[0].tag == "chain":
            return self._chain_ends(members[0])
        links = dict.fromkeys(link for member in members for link in self._links_of(member))
        joints = [tree.joint_above[link] for link in links if link in tree.joint_above]
        if not (moving := [joint for joint in joints if joint.moves]):
            raise ModelError(f"the group {name!r} has no joint that moves", line_number(self._groups[name]))
        driven = [joint for joint in moving if not joint.mimic] or moving
        last = max(driven, key=lambda joint: len(tree.ancestry(joint.child)))
        way = tree.ancestry(last.child)
        if astray := [joint.name for joint in driven if joint not in way]:
            parts = [each.get("name", "") for each in self._groups[name].findall("group")]
            advice = f"; its parts are {', '.join(parts)}" if parts else ""
            cause = f"the group {name!r} is not one chain: {astray[0]!r} and {last.name!r} branch{advice}"
            raise ModelError(cause, line_number(self._groups[name]))

        first = [joint for joint in way if joint in joints][-1]
        is_a_listed_base = not first.moves and any(
            member.tag == "link" and member.get("name") == first.child for member in members
        )
        base, tip = first.child if is_a_listed_base else first.parent, self._tip(list(links), last.child)
        for step in tree.path(base, tip):
            if step.joint.moves and not step.joint.mimic and step.joint not in joints:
                cause = f"the group {name!r} skips {step.joint.name!r}, which lies between its joints"
                raise ModelError(cause, line_number(self._groups[name]))
        return base, tip

    def base_and_tips(self, name: str) -> tuple[str, tuple[str, ...]]:
        base, tip = self.ends(name)
        return base, (tip,)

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
