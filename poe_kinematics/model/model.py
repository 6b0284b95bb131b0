"""The one model of a robot: joints, and for each link the screws that move it and its home pose."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from poe_kinematics.errors import ModelError
from poe_kinematics.kernels.forward import JOINT_LIMIT, TREE_JOINT_LIMIT
from poe_kinematics.model.figures import Figures, Folders, Inertial
from poe_kinematics.model.link_tree import LinkTree
from poe_kinematics.types import Array

LinkPair = frozenset[str]


@dataclass(frozen=True)
class Joint:
    """One entry of q. A TreeJoint has each of these fields too."""

    name: str
    lower: float = -math.inf
    upper: float = math.inf
    speed: float = math.inf  # the most, in radians or metres a second
    acceleration: float = math.inf
    jerk: float = math.inf
    soft: tuple[float, float] | None = None  # the soft limits as they were written, which may be nonsense

    def __post_init__(self) -> None:
        if not self.lower <= self.upper or self.lower == math.inf or self.upper == -math.inf:
            raise ModelError(
                f"joint {self.name!r}: the limits [{self.lower:g}, {self.upper:g}] hold no value; "
                "give the lower one first"
            )

    @property
    def soft_range(self) -> tuple[float, float] | None:
        """What the soft limits leave of the joint's range, if they leave it room to move."""
        if self.soft and self.soft[0] < self.soft[1]:
            lower, upper = max(self.lower, self.soft[0]), min(self.upper, self.soft[1])
            return (lower, upper) if lower < upper else None
        return None


def check_joint_count(count: int) -> None:
    if count > JOINT_LIMIT:
        raise ModelError(f"the chain has more than {JOINT_LIMIT} joints, which is the most")


def refuse_repeats(kind: str, names: Sequence[str], lines: Sequence[int | None] = ()) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            cause = f"{names.count(name)} {kind}s are named {name!r}; give each its own name"
            raise ModelError(cause, lines[index] if lines else None)
        seen.add(name)


def driven_joints(driver_of: dict[str, str]) -> list[str]:
    """The names of q, given what drives each joint of a chain. A driver may be off the chain."""
    return list(
        dict.fromkeys(
            driver for name, driver in driver_of.items() if name == driver or driver not in driver_of
        )
    )


@dataclass(frozen=True, eq=False)
class Axis:
    """A unit screw in the base frame at q = 0. It moves by multiplier · q[joint]."""

    screw: Array
    joint: int
    multiplier: float
    name: str  # of the joint that it belongs to: that of q[joint], unless it mimics


@dataclass(frozen=True, eq=False)
class Link:
    """T_base_link = e^[S1]θ1 … e^[Sk]θk home."""

    axes: tuple[Axis, ...]
    home: Array

    @property
    def drives(self) -> list[tuple[int, float]]:
        return [(axis.joint, axis.multiplier) for axis in self.axes]


class Bodies(Protocol):
    """What the links are made of. It is read when it is needed, so a flaw in it spares the kinematics."""

    description: str  # its own URDF, for robot_state_publisher and RViz; if it is empty, we generate one
    srdf: str | None  # the one that the robot was opened with: its text, or its path
    joint_gap: float  # metres: neighbours that never part by more than this touch by design
    contact_matrix: Array | None  # which of `collisions` to check against which, if the description says
    keyframes: Mapping[str, Mapping[str, float]]  # named states, by joint

    def collisions(self, model: "Model", radius: float, package_paths: Folders) -> Figures:
        """`radius` is for links that have to be sketched."""

    def neighbours(self, model: "Model", radius: float, solid: set[str]) -> set[LinkPair]:
        """The pairs, among the links that have a shape, which one joint connects."""

    def has_substance(self, link: str) -> bool:
        """Whether it is more than a frame: whether shapes or a mass are placed by it."""

    def visuals(self, package_paths: Folders) -> Figures: ...

    def inertials(self, links: Collection[str]) -> dict[str, Inertial]: ...


@dataclass(frozen=True, eq=False)
class Model:
    joints: tuple[Joint, ...]
    links: dict[str, Link]
    base_frame: str
    tip_frame: str
    tree: LinkTree
    bodies: Bodies
    other_tips: tuple[str, ...] = ()  # a Chain has none

    def __post_init__(self) -> None:
        refuse_repeats("tip", self.tips)
        if len(self.joints) > TREE_JOINT_LIMIT:
            raise ModelError(f"{len(self.joints)} joints move the tips, and the most is {TREE_JOINT_LIMIT}")
        for tip in self.tips:
            if not self.links[tip].axes:
                raise ModelError(f"no joint moves between {self.base_frame!r} and {tip!r}")
            check_joint_count(len(self.links[tip].axes))

    @property
    def tips(self) -> tuple[str, ...]:
        return self.tip_frame, *self.other_tips

    @property
    def tip(self) -> Link:
        return self.links[self.tip_frame]
