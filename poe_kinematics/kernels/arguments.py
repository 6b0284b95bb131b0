"""The plain values from which the kernels are built. Nothing here knows where they came from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from poe_kinematics.types import Accept, Array, Indices

if TYPE_CHECKING:
    from poe_kinematics.kernels.solver import Solver


class Line(NamedTuple):
    """A screw as people picture it: a direction through a point."""

    direction: Array
    point: Array
    pitch: float = 0.0  # metres a radian
    slides: bool = False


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
    """How to find an arm's analytic candidates."""

    swept: tuple[int, ...] = ()  # joints of a redundant arm that are stepped through, not solved for
    added: tuple[Line, ...] = ()  # joints beyond the tip: a free roll, or one that makes five into six
    group: Group = Group()  # noqa: RUF009 (immutable)
    deviation: float = 0.0  # how far the group is from its ideal, in radians and arm lengths
    cuts: tuple[Cut, ...] = ()  # if there are any, elimination takes the closed form's place. Best first


Tolerance = float | tuple[float, float, float]  # of an error's length, or of its entries


class Setup(NamedTuple):
    """All that a Solver is built from. problem.pxd explains the fields."""

    goal: str
    roll: int
    ignored: Collection[int]
    plans: tuple[Plan, ...]
    freedom: int
    is_short: bool
    fixed: Collection[int]
    periodic: Collection[int]
    sliding: Collection[int]
    size: float
    reach: float
    lower: list[float]
    upper: list[float]
    weights: list[float]
    method: str = "auto"
    position_tolerance: Tolerance = 1e-5
    orientation_tolerance: Tolerance = 1e-4
    timeout: float | None = None
    explains: bool = True
    is_srs: bool = False
    has_right_angles: bool = False
    position_only: "Setup | None" = None  # only its geometry counts: the options are this one's
    rest_posture: list[float] | None = None
    configuration: Accept | None = None  # a filter with a compiled part, which comes before the caller's

    @property
    def has_self_motion(self) -> bool:
        """Whether some joints can move while the goal stays met."""
        return self.freedom > 0 or any(self.lower[joint] < self.upper[joint] for joint in self.fixed)


class JointSpace(NamedTuple):
    """What a Setup says of the joints, for those of a whole tree."""

    lower: list[float]
    upper: list[float]
    weights: list[float]
    periodic: Collection[int]
    sliding: Collection[int]
    size: float
    rest_posture: list[float] | None = None


class Limb(NamedTuple):
    """The chain to one tip of a tree. tree/limbs.pxd explains the fields."""

    tip: str
    solver: "Solver"
    alone: "Solver"
    joints: Indices
    own: Collection[int]
    rows: Sequence[int]
