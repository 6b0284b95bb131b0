"""All that the shared parts of the node know of a robot, be it an arm or a parallel mechanism."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from poe_kinematics import IkResult
from poe_kinematics.errors import unknown_name
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.model.link_tree import Step, TreeJoint

from ..refusal import ErrorCode, Refusal

Options = dict[str, Any]  # keywords, as `Chain.ik` takes them


class HeldFrame(NamedTuple):
    """An attached object or its subframe, as the end of the arm."""

    name: str
    link: str
    T_link_frame: tuple[float, ...]  # flat, so that it can be a key


Tip = str | HeldFrame  # no name means the arm's own


class Mechanism(Protocol):
    """It never changes once it is made, so any thread may use it.

    Joint positions are passed by name, since a robot may have more joints than those that move its tip.
    """

    root: str
    base_frame: str
    tip_frame: str
    family: str  # in words
    joint_names: tuple[str, ...]  # those that move the tip, in the order of q
    followed_joints: tuple[str, ...]  # those, and the other arms' if the node has none of its own
    home: dict[str, float]  # every joint's position until it is reported
    links: dict[str, str]  # by their own names, and by those in TF
    tf_frames: dict[str, str]  # the TF name of each link that may be published
    fixed_frames: dict[str, np.ndarray]  # T_base_link, for the links that no joint moves
    chassis: str  # the topmost link that no planar or floating joint parts from the base
    chassis_frames: dict[str, np.ndarray]  # T_chassis_link, for the links that are fixed to the chassis
    virtual_parent: str  # the frame in which an SRDF fixes the root, or empty
    multi_dof: dict[str, TreeJoint]  # the planar and floating joints, with an SRDF's virtual one
    srdf: Srdf | None  # if there is one, and it can be read
    groups: dict[str, set[str] | None]  # an SRDF's, with their joints if those are known
    is_own_arm: bool = True  # whether it is what a request moves that names no group
    skipped: tuple[str, ...] = ()  # the joints that lie between a group's own, and stand still

    def q_of(self, positions: Mapping[str, float]) -> list[float]:
        return [positions[name] for name in self.joint_names]

    def with_q(self, positions: dict[str, float], q: Iterable[float]) -> dict[str, float]:
        return positions | dict(zip(self.joint_names, q, strict=True))

    def moved_to(self, q: list[float]) -> "Mechanism":
        """The robot, once the real one is at q. Raises Unattainable if it cannot be there."""
        return self

    def standing_at(self, positions: Mapping[str, float]) -> "Mechanism":
        """The robot, with its skipped joints there."""
        return self

    def follow(self, q: list[float], links: Iterable[str]) -> dict[str, np.ndarray]:
        """T_base_link by link, for the robot that `moved_to(q)` gave."""

    def pose(self, name: str, positions: Mapping[str, float]) -> np.ndarray:
        """T_base_link, were the robot at `positions`, with each planar or floating joint at its origin."""

    def link(self, name: str) -> str:
        """The link that has this name, in the model or in TF."""
        if name not in self.links:
            raise Refusal(
                ErrorCode.INVALID_LINK_NAME, unknown_name("link", name, dict.fromkeys(self.links.values()))
            )
        return self.links[name]

    def joints_between(self, a: str, b: str) -> Sequence[str]:
        """Those whose positions place one link against the other."""
        return () if self.links[a] == self.links[b] else self.joint_names

    def joints_under_base(self, link: str) -> Sequence[str]:
        """If this link stands on the floor: those of the arm's joints that move the base against it."""
        return ()

    def multi_dof_steps(self, name: str) -> Sequence[Step]:
        """The planar and floating joints on the way from the base to this link."""
        return ()

    def check_tip(self, tip: Tip) -> None:
        """Refuse a link that inverse kinematics cannot place."""

    def solve(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> IkResult:
        """The solution nearest to the seed."""

    def check_batch(self, targets: np.ndarray, options: Options, notes: list[str]) -> None:
        """Refuse a target or an option that cannot be used. An option that has no effect gets a note."""

    def solutions(self, link: Tip, target: np.ndarray, seed: list[float], options: Options) -> np.ndarray:
        """Every solution of a target that has one, a row each."""
