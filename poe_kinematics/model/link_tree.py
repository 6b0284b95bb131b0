"""The whole robot, as links and joints. A screw table is a tree with one branch."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from poe_kinematics import lie
from poe_kinematics.errors import ModelError, unknown_name
from poe_kinematics.kernels.arguments import Line
from poe_kinematics.model.poses import screw_of
from poe_kinematics.types import Array

MOVING_KINDS = ("revolute", "continuous", "prismatic")
MULTI_DOF_KINDS = ("floating", "planar")
KINDS = (*MOVING_KINDS, "fixed", *MULTI_DOF_KINDS)


class Mimic(NamedTuple):
    joint: str
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class TreeJoint:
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
    acceleration: float = math.inf
    jerk: float = math.inf
    soft: tuple[float, float] | None = None
    line: int | None = None
    pitch: float = 0.0
    home: float = 0.0

    @property
    def moves(self) -> bool:
        return self.kind in MOVING_KINDS

    @property
    def is_multi_dof(self) -> bool:
        return self.kind in MULTI_DOF_KINDS

    def screw(self, T_base_child: Array) -> Array:
        direction, point = T_base_child[:3, :3] @ self.axis, T_base_child[:3, 3]
        return screw_of(Line(direction, point, self.pitch, self.kind == "prismatic"))

    def T_parent_child(self, value: float) -> Array:
        return self.origin @ lie.exp(self.screw(np.eye(4)) * value) if self.moves and value else self.origin


class Step(NamedTuple):
    """Crossing a joint: from parent to child, or else against its direction."""

    joint: TreeJoint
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


class Fault(NamedTuple):
    """What a tree cannot represent, such as a closed loop. It is fatal only if one of its joints is used."""

    joints: frozenset[str]
    cause: str
    line: int | None = None


class LinkTree:
    def __init__(
        self,
        links: Sequence[str],
        joints: Sequence[TreeJoint],
        tf_names: dict[str, str],
        faults: Iterable[Fault] = (),
    ) -> None:
        """A link is the child of one joint at most, and every mimic leads to a joint that is driven."""
        self.faults = tuple(faults)
        self.tf_names = tf_names  # of the links that we may publish
        self.links = tuple(links)
        self.joints = {joint.name: joint for joint in joints}
        self._steps_from: dict[str, list[Step]] = defaultdict(list)
        self.joint_above: dict[str, TreeJoint] = {}
        for joint in joints:
            self._attach(joint)
        self.root = self._find_root()
        self.drivers = {joint.name: self._driver(joint) for joint in joints if joint.moves}

    @cached_property
    def foreign_links(self) -> frozenset[str]:
        """Those whose names other nodes know, and may publish on TF. We made up the names of the rest."""
        return frozenset(link for link in self.links if self.tf_names.get(link) != link)

    @property
    def mimics(self) -> dict[str, Mimic]:
        return {name: joint.mimic for name, joint in self.joints.items() if joint.mimic}

    @property
    def home(self) -> dict[str, float]:
        """Each moving joint's position until it is known."""
        return {name: joint.home for name, joint in self.joints.items() if joint.moves}

    def is_continuous(self, joint: str) -> bool:
        """Whether it turns without limits, so that a whole turn changes nothing."""
        return joint in self.joints and self.joints[joint].kind == "continuous"

    def body(self, link: str) -> str:
        """The topmost link to which this one is rigidly fixed."""
        while (joint := self.joint_above.get(link)) and joint.kind == "fixed":
            link = joint.parent
        return link

    def mount(self, link: str) -> str:
        """The URDF's link that carries this one, if this one is a tool that we added; or else itself."""
        return (
            self.joint_above[link].parent if self.foreign_links and link not in self.foreign_links else link
        )

    def with_joints(self, joints: Iterable[TreeJoint]) -> "LinkTree":
        """They replace those of the same names."""
        changed = self.joints | {joint.name: joint for joint in joints}
        return LinkTree(self.links, list(changed.values()), self.tf_names, self.faults)

    def with_fixed(self, joints: Iterable[TreeJoint], positions: Mapping[str, float]) -> "LinkTree":
        """These joints become fixed, where the positions put them."""
        return self.with_joints(
            replace(joint, kind="fixed", origin=self.pose(joint.child, positions, joint.parent), mimic=None)
            for joint in joints
        )

    def with_faults(self, faults: Iterable[Fault]) -> "LinkTree":
        return LinkTree(self.links, list(self.joints.values()), self.tf_names, (*self.faults, *faults))

    def pose(self, link: str, positions: Mapping[str, float], base: str | None = None) -> Array:
        """T_base_link. A joint that has no position is at zero."""
        T = np.eye(4)
        for step in self.path(self.known(self.root if base is None else base), self.known(link)):
            driver = self.drivers.get(step.joint.name)
            value = driver.multiplier * positions.get(driver.joint, 0) + driver.offset if driver else 0
            T = T @ step.T_start_end(value)
        return T

    def _attach(self, joint: TreeJoint) -> None:
        for link in (joint.parent, joint.child):
            if link not in self.links:
                raise ModelError(
                    f"joint {joint.name!r}: {unknown_name('link', link, self.links)}", joint.line
                )
        self.joint_above[joint.child] = joint
        self._steps_from[joint.parent].append(Step(joint, True))
        self._steps_from[joint.child].append(Step(joint, False))

    def _find_root(self) -> str:
        roots = [link for link in self.links if link not in self.joint_above]
        if len(roots) > 1:
            raise ModelError(f"no joint connects the links {', '.join(roots)}; a URDF has one root")
        reached = {step.joint.name for root in roots for step in self.walk(root)}
        if stray := [name for name in self.joints if name not in reached]:
            cause = f"the joints {', '.join(stray)} hang on a cycle; a URDF is a tree, so remove one"
            raise ModelError(cause, self.joints[stray[0]].line)
        return roots[0]

    def _driver(self, joint: TreeJoint) -> Mimic:
        """The joint that in the end moves this one: itself, unless it mimics."""
        driver = Mimic(joint.name)
        while mimic := self.joints[driver.joint].mimic:
            name, multiplier, offset = mimic
            driver = Mimic(name, driver.multiplier * multiplier, driver.offset + driver.multiplier * offset)
        return driver

    def known(self, link: str) -> str:
        if link not in self.links:
            raise ModelError(unknown_name("link", link, self.links))
        return link

    def walk(self, start: str) -> Iterator[Step]:
        """Every joint once, outwards from a link."""
        pending = self._steps_from[start][::-1]
        while pending:
            step = pending.pop()
            yield step
            pending += [after for after in self._steps_from[step.end][::-1] if after.joint is not step.joint]

    def ancestry(self, link: str) -> list[TreeJoint]:
        joints = []
        while joint := self.joint_above.get(link):
            joints.append(joint)
            link = joint.parent
        return joints

    def path(self, start: str, end: str) -> list[Step]:
        up, down = self.ancestry(start), self.ancestry(end)
        while up and down and up[-1] is down[-1]:
            del up[-1], down[-1]
        return [Step(joint, False) for joint in up] + [Step(joint, True) for joint in reversed(down)]
