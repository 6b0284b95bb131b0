"""A Plan tells the kernels how to find an arm's analytic candidates."""

from dataclasses import dataclass
from typing import NamedTuple

from poe_kinematics.model.lines import Line


class Group(NamedTuple):
    """Neighbouring joints of the loop whose axes meet in a point, or that move in one plane."""

    first: int = 0
    size: int = 0
    planar: bool = False


class Cut(NamedTuple):
    """One way to write a six-joint loop for the elimination."""

    last: int
    backwards: bool
    multiply_by_fifth: bool


@dataclass(frozen=True, eq=False)
class Plan:
    swept: tuple[int, ...] = ()  # joints of a redundant arm that are stepped through, not solved for
    added: tuple[Line, ...] = ()  # joints beyond the tip: a free roll, or one that makes five into six
    group: Group = Group()  # noqa: RUF009 (immutable)
    deviation: float = 0.0  # how far the group is from its ideal, in radians and arm lengths
    cuts: tuple[Cut, ...] = ()  # if there are any, elimination takes the closed form's place. Best first
