"""A tree of links and joints, as URDF describes it, and the Model of any chain within it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poe_kinematics import lie
from poe_kinematics.errors import ModelError, at_line, unknown_name
from poe_kinematics.model.lines import Line, screw_of
from poe_kinematics.model.model import Axis, Joint, Link, Mimic, Model, Urdf, check_joint_count, driven_joints
from poe_kinematics.types import Array

MOVING_KINDS = ("revolute", "continuous", "prismatic")
KINDS = (*MOVING_KINDS, "fixed", "floating", "planar")


@dataclass(frozen=True, eq=False)
class UrdfJoint:
    name: str
    kind: str
    parent: str
    child: str
    origin: Array  # T_parent_child at zero
    axis: Array
    lower: float = -math.inf
    upper: float = math.inf
    mimic: Mimic | None = None
    speed: float = math.inf
    line: int | None = None

    @property
    def moves(self) -> bool:
        return self.kind in MOVING_KINDS

    def driven(self) -> Joint:
        """As an entry of q."""
        with at_line(self.line):
            return Joint(self.name, self.lower, self.upper, self.speed)

    def screw(self, T_base_child: Array) -> Array:
        direction, point = T_base_child[:3, :3] @ self.axis, T_base_child[:3, 3]
        return screw_of(Line(direction, point, slides=self.kind == "prismatic"))

    def T_parent_child(self, value: float) -> Array:
        return self.origin @ lie.exp(self.screw(np.eye(4)) * value) if self.moves and value else self.origin


class Step(NamedTuple):
    """Crossing a joint: from parent to child, or else against its direction."""

    joint: UrdfJoint
    forwards: bool

    @property
    def start(self) -> str:
        return self.joint.parent if self.forwards else self.joint.child

    @property
    def end(self) -> str:
        return self.joint.child if self.forwards else self.joint.parent

    def T_start_end(self, value: float) -> Array:
        T = self.joint.T_parent_child(value)
        return T if self.forwards else lie.inverse(T)


class Tree:
    def __init__(self, links: Sequence[str], joints: Sequence[UrdfJoint], urdf: Urdf) -> None:
        self.urdf = urdf
        self.links = tuple(links)
        self.joints = {joint.name: joint for joint in joints}
        self._steps_from: dict[str, list[Step]] = defaultdict(list)
        self._joint_above: dict[str, UrdfJoint] = {}
        for joint in joints:
            self._attach(joint)
        self.root = self._find_root()
        self._drivers = {joint.name: self._driver(joint) for joint in joints if joint.moves}

    def model(self, base: str | None = None, tip: str | None = None) -> Model:
        """Joints off the way from base to tip stay at zero, unless they mimic one that is on it."""
        base = self._known(self.root if base is None else base)
        tip = self._known(self._obvious_tip(base) if tip is None else tip)
        names = self._joints_between(base, tip)
        links = {base: Link((), np.eye(4))}
        for step in self._walk(base):
            axes, T = links[step.start].axes, links[step.start].home
            driver = self._drivers.get(step.joint.name)
            home = T @ step.T_start_end(driver.offset if driver else 0)
            if driver and driver.joint in names:
                screw = step.joint.screw(home) if step.forwards else -step.joint.screw(T)
                axes = (*axes, Axis(screw, names.index(driver.joint), driver.multiplier, step.joint.name))
            links[step.end] = Link(axes, home)
        return Model(tuple(self.joints[name].driven() for name in names), links, base, tip, self.urdf)

    def pose(self, link: str, positions: Mapping[str, float], base: str | None = None) -> Array:
        """T_base_link. A joint that has no position is at zero."""
        T = np.eye(4)
        for step in self._path(self._known(self.root if base is None else base), self._known(link)):
            driver = self._drivers.get(step.joint.name)
            value = driver.multiplier * positions.get(driver.joint, 0) + driver.offset if driver else 0
            T = T @ step.T_start_end(value)
        return T

    def _attach(self, joint: UrdfJoint) -> None:
        for link in (joint.parent, joint.child):
            if link not in self.links:
                raise ModelError(
                    f"joint {joint.name!r}: {unknown_name('link', link, self.links)}", joint.line
                )
        if other := self._joint_above.get(joint.child):
            raise ModelError(
                f"link {joint.child!r} is the child of both {other.name!r} and {joint.name!r}; "
                "a URDF is a tree, so remove one",
                joint.line,
            )
        self._joint_above[joint.child] = joint
        self._steps_from[joint.parent].append(Step(joint, True))
        self._steps_from[joint.child].append(Step(joint, False))

    def _find_root(self) -> str:
        roots = [link for link in self.links if link not in self._joint_above]
        if len(roots) > 1:
            raise ModelError(f"no joint connects the links {', '.join(roots)}; a URDF has one root")
        reached = {step.joint.name for root in roots for step in self._walk(root)}
        if stray := [name for name in self.joints if name not in reached]:
            cause = f"the joints {', '.join(stray)} hang on a cycle; a URDF is a tree, so remove one"
            raise ModelError(cause, self.joints[stray[0]].line)
        return roots[0]

    def _driver(self, joint: UrdfJoint) -> Mimic:
        """The joint that in the end moves this one: itself, unless it mimics."""
        driver, follower = Mimic(joint.name), joint
        for _ in self.joints:
            if follower.mimic is None:
                return driver
            name, multiplier, offset = follower.mimic
            if name not in self.joints or not self.joints[name].moves:
                movable = [other.name for other in self.joints.values() if other.moves]
                cause = f"joint {follower.name!r} mimics an {unknown_name('joint', name, movable)}"
                raise ModelError(cause, follower.line)
            driver = Mimic(name, driver.multiplier * multiplier, driver.offset + driver.multiplier * offset)
            follower = self.joints[name]
        raise ModelError(
            f"joint {joint.name!r} mimics in a circle; one of the joints must be driven", joint.line
        )

    def _known(self, link: str) -> str:
        if link not in self.links:
            raise ModelError(unknown_name("link", link, self.links))
        return link

    def _walk(self, start: str) -> Iterator[Step]:
        """Every joint once, outwards from a link."""
        pending = self._steps_from[start][::-1]
        while pending:
            step = pending.pop()
            yield step
            pending += [after for after in self._steps_from[step.end][::-1] if after.joint is not step.joint]

    def _ancestry(self, link: str) -> list[UrdfJoint]:
        joints = []
        while joint := self._joint_above.get(link):
            joints.append(joint)
            link = joint.parent
        return joints

    def _path(self, start: str, end: str) -> list[Step]:
        up, down = self._ancestry(start), self._ancestry(end)
        while up and down and up[-1] is down[-1]:
            del up[-1], down[-1]
        return [Step(joint, False) for joint in up] + [Step(joint, True) for joint in reversed(down)]

    def _joints_between(self, base: str, tip: str) -> list[str]:
        """The names of q, from the base outwards."""
        path = [step.joint for step in self._path(base, tip) if step.joint.kind != "fixed"]
        for joint in path:
            if not joint.moves:
                raise ModelError(
                    f"joint {joint.name!r} is {joint.kind}, which a chain cannot hold; "
                    f"choose a base beyond it, such as {joint.child!r}",
                    joint.line,
                )
        check_joint_count(len(path))
        return driven_joints({joint.name: self._drivers[joint.name].joint for joint in path})

    def _obvious_tip(self, base: str) -> str:
        """The only end of the tree that lies beyond every moving joint on its way."""
        moved_by: dict[str, tuple[str, ...]] = {base: ()}
        for step in self._walk(base):
            if step.forwards and step.start in moved_by:
                moved_by[step.end] = moved_by[step.start] + (step.joint.name,) * step.joint.moves
        passed = {joints[:-1] for joints in moved_by.values()} | {()}
        parents = {joint.parent for joint in self.joints.values()}
        ends = [link for link, joints in moved_by.items() if link not in parents and joints not in passed]
        if len(ends) == 1 and self._joint_above[ends[0]].moves:  # it may be a jaw, beside the tool's frame
            wrist = moved_by[ends[0]][:-1]
            ends += [
                link for link, joints in moved_by.items() if link not in parents and joints == wrist != ()
            ]
        if len(ends) == 1:
            return ends[0]
        if "tool0" in ends:  # ROS-Industrial's name for the tool's frame
            return "tool0"
        if not ends:
            raise ModelError(f"no joint moves beyond {base!r}")
        forks = Counter(joints[:-1] for joints in set(moved_by.values()))  # a hand has several joints next
        hands = [
            link for link, joints in moved_by.items() if link not in ends and joints and forks[joints] > 1
        ]
        raise ModelError(f"the tip could be any of {', '.join(hands + ends)}; say which")
