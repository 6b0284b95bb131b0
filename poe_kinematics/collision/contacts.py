"""Which solids are too close at a given q. Compiled bounds decide, and coal settles what they leave."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.collision.coal_library import import_coal
from poe_kinematics.collision.distance_query import TOUCH, CoalQuery, DistanceQuery, TreeQuery
from poe_kinematics.collision.parts import Pair, Part, layout_of
from poe_kinematics.errors import InputError
from poe_kinematics.formats.srdf import NamedState
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.collision.collision_filter import FREE, IN_DOUBT, CollisionFilter
from poe_kinematics.kernels.collision.sweep import first_too_close, first_unproved
from poe_kinematics.lie import inverse
from poe_kinematics.types import Array, Joints


class Contact(NamedTuple):
    place: float  # up to which a polyline is free: a row's index, plus a share of the next step
    pair: int
    normal: Array  # along which the one part would get away from the other


def _no_pairs(margin: float) -> set[Pair]:
    return set()


class Contacts:
    """In a `foreign` pair, the second may lie inside the first. In an `own` pair, only surfaces count.

    `always_within(margin)` gives the pairs that are so close by design: they only have to not touch.
    `pads` are the parts that stand for another's padding, each with what it adds to the margin. They come
    first in their pairs, and count for neither a touch nor the distance.
    A pair is known by its number, and the foreign ones come first.

    Threads may share one Contacts: a call keeps its working state to itself, and what is remembered is the
    same whichever thread works it out.
    """

    named_states: Sequence[NamedState] = ()  # of its scene's SRDF, which a move may have as its target

    def __init__(
        self,
        dof: int,
        parts: Sequence[Part],
        own: ArrayLike,
        foreign: ArrayLike = (),
        joint_names: Sequence[str] = (),
        margin: float = 0.0,
        always_within: Callable[[float], set[Pair]] = _no_pairs,
        pads: Mapping[int, float] | None = None,
    ) -> None:
        self.margin = margin
        self._parts, self._joint_names, self._always_within = parts, joint_names, always_within
        own, foreign = (np.asarray(pairs, dtype=np.intc).reshape(-1, 2) for pairs in (own, foreign))
        self._pairs, self._foreign_count = np.concatenate([foreign, own]), len(foreign)
        self._margins = self._for_each_pair(margin)
        self._pads = pads or {}
        for pad, padding in self._pads.items():
            self._margins[self._pairs[:, 0] == pad] += padding
        self._widened = {0.0: self._margins}
        self._layout = layout_of(dof, parts, self._pairs)
        self.compiled = CollisionFilter(self._layout, self._margins, self._foreign_count, joint_names)
        self._rejections: dict[int, Rejection] = {}

    def __reduce__(self) -> tuple[type["Contacts"], tuple[Any, ...], dict[str, Any]]:
        foreign, own = np.split(self._pairs, [self._foreign_count])
        what = self.compiled.dof, self._parts, own, foreign, self._joint_names
        return (
            Contacts,
            (*what, self.margin, self._always_within, self._pads),
            {"named_states": self.named_states},
        )

    def __call__(self, q: Joints) -> Literal[True] | Rejection:
        number = self.compiled.culprit(q)
        if number == IN_DOUBT:
            number = next(self.too_close(q), FREE)
        if number == FREE:
            return True
        if (self.margin or self._pads) and (touch := self.without_margin(q)) is not True:  # the graver reason
            return touch
        return self.rejection(number)

    def along(self, rows: ArrayLike) -> Literal[True] | Rejection:
        """The verdict on a whole polyline in joint space: on its (N, n) rows, and on all between them."""
        rows = real_array(rows, "rows")
        number = first_unproved(self._layout, rows, self._margins)
        return self(rows[0]) and (number is None or self.rejection(number))

    def too_close(self, q: Joints, among: Iterable[int] | None = None) -> Iterator[int]:
        """The pairs that touch or are within their margin: of those listed, or of all."""
        for number, is_certain in self.compiled.suspects(q, among):
            if is_certain or self._settle(number, self.compiled.configuration(q)):
                yield number

    def distance(self, q: Joints) -> float:
        """Only the pairs that the compiled bounds cannot rule out as the nearest are measured."""
        if self._pads:
            return self.without_margin.distance(q)
        q = self.compiled.configuration(q)
        bounds, least = self.compiled.least_distances(q), math.inf
        for number in np.argsort(bounds):
            if bounds[number] >= least:
                break
            distance = self.query(number).gap(self._relative_pose(number, q)).distance
            # coal sees a gap between a mesh and what lies inside it.
            touches = bounds[number] == -math.inf or distance <= TOUCH
            least = min(least, min(distance, 0.0) if touches else distance)
        return least

    @cached_property
    def without_margin(self) -> "Contacts":
        """The same pairs without their padding, which only have to not touch."""
        foreign, own = np.split(self._pairs, [self._foreign_count])
        foreign = foreign[~np.isin(foreign[:, 0], list(self._pads))]
        return Contacts(self.compiled.dof, self._parts, own, foreign, self._joint_names)

    def rejection(self, number: int) -> Rejection:
        if (known := self._rejections.get(number)) is None:
            a, b = self.names_of(number)
            has_margin = self.margin and self._margins[number]
            how = f"is within the {self.margin:g} m margin of" if has_margin else "touches"
            known = Rejection(Status.IN_COLLISION, f"in collision: {a} {how} {b}")
            self._rejections[number] = known
        return known

    def names_of(self, number: int) -> tuple[str, str]:
        a, b = self.bodies_of(number)
        return f"the padding of {a}" if self._pairs[number, 0] in self._pads else a, b

    def bodies_of(self, number: int) -> tuple[str, str]:
        """The names of its two links or objects."""
        a, b = self._parts_of(number)
        return a.name, b.name

    def carriers_of(self, number: int) -> tuple[int, int]:
        """The joints that carry its moving part and not its still one, and the reverse: one bit for each."""
        still, moving = (
            sum({1 << axis.joint for axis in part.link.axes}) for part in self._still_and_moving(number)
        )
        return moving & ~still, still & ~moving

    def widened_margins(self, margin: float) -> Array:
        """For each pair: no less than this one, unless it is closer by design. The first call is slow."""
        if (margins := self._widened.get(margin)) is None:
            margins = self._widened[margin] = np.maximum(self._margins, self._for_each_pair(margin))
        return margins

    def sweep(self, rows: Array, margin: float = 0.0, allowance: float = 0.0) -> Contact | None:
        """None if the polyline keeps every pair beyond its widened margin, and the allowance on top of it.

        A pair that starts within that margin, or touching, stops it only by getting closer.
        """
        if not 0 <= margin < math.inf:
            raise InputError(f"the margin must be a finite distance, zero or more, not {margin!r}")
        margins = self.widened_margins(margin) + allowance
        found = first_too_close(self._layout, rows, margins, self._foreign_count, self._way_out)
        return found and Contact(*found)

    def with_clearance(self, clearance: float | Array) -> CollisionFilter:
        """The compiled filter, with so much added to the margin of all pairs, or of each."""
        return CollisionFilter(
            self._layout, self._margins + clearance, self._foreign_count, self._joint_names
        )

    def query(self, number: int) -> DistanceQuery:
        still, moving = self._still_and_moving(number)
        outer = self._parts_of(number)[0].solid if number < self._foreign_count else None
        return (CoalQuery if self._is_for_coal(number) else TreeQuery)(still.solid, moving.solid, outer)

    def _for_each_pair(self, margin: float) -> Array:
        margins = np.full(len(self._pairs), margin, dtype=float)
        if margin and (close := self._always_within(margin)):
            as_one_number = np.array([len(self._parts), 1])
            margins[np.isin(self._pairs @ as_one_number, np.array([*close]) @ as_one_number)] = 0
        return margins

    def _way_out(self, number: int, T_still_moving: Array, step: float) -> Array | None:
        return self.query(number).way_out(T_still_moving, step)

    def _parts_of(self, number: int) -> list[Part]:
        return [self._parts[index] for index in self._pairs[number].tolist()]

    def _still_and_moving(self, number: int) -> list[Part]:
        return [self._parts[index] for index in self._layout.still_and_moving(number)]

    def _relative_pose(self, number: int, q: Array) -> Array:
        still, moving = self._still_and_moving(number)
        return inverse(still.pose(q)) @ moving.pose(q)

    def _is_for_coal(self, number: int) -> bool:
        a, b = self._parts_of(number)
        return a.solid.geometry is not None and b.solid.geometry is not None

    def _settle(self, number: int, q: Array) -> bool:
        """Whether a pair that the compiled filter has left in doubt is too close."""
        # Without contacts, coal forgets a capsule's radius when its axis is within TOUCH of the other solid.
        margin = max(float(self._margins[number]), TOUCH)
        if self._is_for_coal(number):
            return self._ask_coal(number, q, margin)
        return self.query(number).is_within(self._relative_pose(number, q), margin)

    def _ask_coal(self, number: int, q: Array, margin: float) -> bool:
        coal = import_coal()
        request = coal.CollisionRequest()
        request.enable_contact, request.security_margin = False, margin
        placed: list[Any] = []
        for part in self._parts_of(number):
            T = part.pose(q)
            placed += part.solid.geometry, coal.Transform3s(T[:3, :3].copy(), T[:3, 3].copy())
        return bool(coal.collide(*placed, request, coal.CollisionResult()))
