"""Where an arm ends and its gripper begins. A description does not say, so its shape and words must."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from poe_kinematics.errors import ModelError
from poe_kinematics.model.link_tree import LinkTree, TreeJoint

HOW_TO_CHOOSE = "--tip (tip= in Python, tip_frame in the node)"
MOST_SHOWN = 5
SHORTEST_ARM, LONGEST_FINGER = 3, 4  # joints
WIDEST_JAW = 0.06  # metres of travel

# The customary words, the likeliest tip first. tool0 is ROS-Industrial's.
_TIP_WORDS = (
    "tool0",
    "tcp",
    r"(?<![a-z])eef?(?![a-z])|effector|grasp",
    "tool",
    "flange",
    "hand|gripper|palm",
)
_NOT_A_TIP = re.compile(r"cam|optical|sensor|imu|accelerometer|range|wheel|caster|(?<![a-z])(sc|ft)(?![a-z])")
_JAW = re.compile(r"jaw|finger|thumb|knuckle|claw|pincer")
_GRIPPER = re.compile(r"grip")  # in a joint's name. A link of that name is the hand that carries the jaws.
_MOUNT = re.compile(r"fixed|static|base|wrist|roll|pitch|yaw|rotat|mount")

Ways = dict[str, tuple[TreeJoint, ...]]  # the moving joints from the base to each link


def obvious_tip(tree: LinkTree, base: str) -> str:
    """The only end of the tree that lies beyond every moving joint on its way."""
    ways = _ways_from(tree, base)
    passed = {joints[:-1] for joints in ways.values()} | {()}
    parents = {joint.parent for joint in tree.joints.values()}
    ends = [link for link, joints in ways.items() if link not in parents and joints not in passed]
    if len(ends) == 1 and tree.joint_above[ends[0]].moves:  # it may be a jaw, beside the tool's frame
        wrist = ways[ends[0]][:-1]
        ends += [link for link, joints in ways.items() if link not in parents and joints == wrist != ()]
    if len(ends) == 1:
        return ends[0]
    if "tool0" in ends:
        return "tool0"
    prefixed = [link for link in ends if link.endswith("tool0")]
    if len(prefixed) == 1 and len({ways[link] for link in ends}) == 1:  # there is no second arm
        return prefixed[0]
    if not ends:
        raise ModelError(f"no joint moves beyond {base!r}")
    ranked = _ranked(tree, ways, ends)
    shown = ", ".join(f"{link} ({_count(tree, ways[link])})" for link in ranked[:MOST_SHOWN])
    others = f", or {len(ranked) - MOST_SHOWN} less likely" if len(ranked) > MOST_SHOWN else ""
    raise ModelError(f"the tip could be {shown}{others}; say which with {HOW_TO_CHOOSE}")


def limb_ends(tree: LinkTree, base: str) -> list[str]:
    """The likeliest tip of each limb: of each way from the base that no further joint prolongs."""
    ways = _ways_from(tree, base)
    passed = {joints[:-1] for joints in ways.values()} | {()}
    limbs = dict.fromkeys(way for way in ways.values() if way not in passed)
    if not limbs:
        raise ModelError(f"no joint moves beyond {base!r}")
    return [by_likelihood(tree, (link for link in ways if ways[link] == limb))[0] for limb in limbs]


def warn_of_jaws(tree: LinkTree, base: str, tip: str, is_chosen: bool) -> None:
    """Inverse kinematics would open and close the gripper. A chosen tip is doubted only on firm grounds."""
    way = _ways_from(tree, base).get(tip, ())
    jaws = jaws_between(tree, base, tip)
    if not (jaws or is_chosen) and len(way) > 2 and way[-1].kind == "prismatic":
        jaws = way[-1:] if way[-1].upper - way[-1].lower <= WIDEST_JAW else ()
    if jaws:
        hand = (link for link in tree.links if tree.body(link) == tree.body(jaws[0].parent))
        likely = by_likelihood(tree, hand)[0]
        warnings.warn(
            f"{jaws[0].name!r} looks like a gripper's joint, but with the tip {tip!r} it is solved as one of "
            f"the arm's. The likely tip is {likely!r} ({_count(tree, way[: -len(jaws)])}): "
            f"give it with {HOW_TO_CHOOSE}",
            stacklevel=1,
        )


def jaws_between(tree: LinkTree, base: str, tip: str) -> tuple[TreeJoint, ...]:
    """The joints at the end of the chain that are a gripper's. A chain that is all finger has none."""
    ways = _ways_from(tree, base)
    way = ways.get(tip, ())
    count = _arm_length(way, _hands(ways))
    return way[count:] if count else ()


def by_likelihood(tree: LinkTree, links: Iterable[str]) -> list[str]:
    """As tips: by their names, and then the outermost first."""
    return sorted(links, key=lambda link: (_rank_of_name(link), -len(tree.ancestry(link))))


def _ways_from(tree: LinkTree, base: str) -> Ways:
    ways: Ways = {base: ()}
    for step in tree.walk(base):
        if step.forwards and step.start in ways:
            ways[step.end] = ways[step.start] + (step.joint,) * step.joint.moves
    return ways


def _hands(ways: Ways) -> set[TreeJoint]:
    """The joints after which an arm forks into fingers. Unlike a linkage's branches, two are equally long."""
    fingers: dict[TreeJoint, dict[TreeJoint, int]] = defaultdict(dict)  # by their first joints, their lengths
    for way in sorted(set(ways.values()), key=len):
        for index in range(SHORTEST_ARM, len(way)):
            fingers[way[index - 1]][way[index]] = len(way) - index
    hands = set()
    for joint, lengths in fingers.items():
        *_, second, longest = 0, *sorted(lengths.values())
        if second == longest <= LONGEST_FINGER or (
            len(lengths) > 2 and any(map(_is_named_as_a_jaw, lengths))
        ):
            hands.add(joint)
    return hands


def _arm_length(way: Sequence[TreeJoint], hands: set[TreeJoint]) -> int:
    """How many of the joints come before the gripper."""
    count = next((index + 1 for index, joint in enumerate(way) if joint in hands), len(way))
    while count and _is_named_as_a_jaw(way[count - 1]):
        count -= 1
    return count


def _is_named_as_a_jaw(joint: TreeJoint) -> bool:
    name, child = joint.name.lower(), joint.child.lower()
    if _JAW.search(child) and not _MOUNT.search(child):
        return True
    return bool((_JAW.search(name) or _GRIPPER.search(name)) and not _MOUNT.search(name))


def _ranked(tree: LinkTree, ways: Ways, ends: list[str]) -> list[str]:
    """The links at the ends of arms, the longer arms first and in turns. Then the other ends."""
    hands = _hands(ways)
    arms = {way[: _arm_length(way, hands)] for way in set(ways.values())}
    inner = {joint for way in arms for joint in way[:-1]}
    wrists, longest = {way for way in arms if way and way[-1] not in inner}, max(map(len, arms))
    candidates = by_likelihood(tree, (link for link, way in ways.items() if way in wrists))
    turns: Counter[object] = Counter()
    keys = {}
    for link in candidates:
        turns[way := ways[link]] += 1
        is_doubtful = 2 * len(way) <= longest or bool(_NOT_A_TIP.search(link.lower()))
        keys[link] = is_doubtful, turns[way], -len(way)
    return list(dict.fromkeys([*sorted(candidates, key=keys.__getitem__), *ends]))


def _rank_of_name(link: str) -> int:
    name = link.lower()
    if _NOT_A_TIP.search(name) or _JAW.search(name):
        return len(_TIP_WORDS) + 1
    return next((rank for rank, words in enumerate(_TIP_WORDS) if re.search(words, name)), len(_TIP_WORDS))


def _count(tree: LinkTree, way: Sequence[TreeJoint]) -> str:
    count = len({tree.drivers[joint.name].joint for joint in way})
    return f"{count} joint{'s' * (count != 1)}"
