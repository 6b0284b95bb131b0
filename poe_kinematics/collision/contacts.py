"""Which solids touch at a given q: bounding capsules first, then coal for the pairs that remain."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import takewhile
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.collision.gauge import Gauge
from poe_kinematics.collision.solids import Solid, import_coal
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.kernels.held_values import in_order
from poe_kinematics.kernels.motion.broad_phase import BroadPhase
from poe_kinematics.kernels.motion.pair_motion import PairMotion
from poe_kinematics.lie import inverse
from poe_kinematics.model.lines import compile_link
from poe_kinematics.model.model import Link
from poe_kinematics.types import Array, Joints

Pair = tuple[int, int]
WORLD = Link((), np.eye(4))  # carries the obstacles


class Part(NamedTuple):
    name: str  # of its link, attached object or obstacle
    solid: Solid
    link: Link  # that carries it


class Contacts:
    """`own` pairs are two links. In a `foreign` pair, the second part may also lie inside the first.

    `samples` are configurations from all over the arm's range. Threads may share one Contacts: a call keeps
    its working state to itself, and what is remembered is the same whichever thread works it out.
    """

    def __init__(
        self,
        dof: int,
        parts: Sequence[Part],
        own: Sequence[Pair],
        foreign: Sequence[Pair] = (),
        samples: Array | None = None,
        joint_names: Sequence[str] = (),
    ) -> None:
        self._joint_names = joint_names
        self._coal, self._parts, self._foreign_count = import_coal(), parts, len(foreign)
        # Parts with the same axes move as one body, by e^[S1]θ1 … e^[Sk]θk. Body 0 stands still.
        bodies = list(dict.fromkeys([(), *(part.link.axes for part in parts)]))
        self._motions = [compile_link(Link(axes, np.eye(4)), dof) for axes in bodies]
        self._body = [bodies.index(part.link.axes) for part in parts]
        self._homes = [part.link.home @ part.solid.pose for part in parts]
        self._pairs = [*foreign, *own]
        capsules = np.array([part.solid.capsule(home) for part, home in zip(parts, self._homes, strict=True)])
        self._broad_phase = BroadPhase(self._motions, self._body, capsules, self._pairs)
        self._samples = samples
        self._always_within: dict[tuple[str, str, float], bool] = {}
        self._request = self._coal.CollisionRequest()
        self._request.enable_contact = False
        # Without contacts, coal forgets a capsule's radius when its axis is within this of the other solid.
        self._request.security_margin = self._request.gjk_tolerance

    def __call__(self, q: Joints) -> Literal[True] | Rejection:
        for pair in self.touching(q if type(q) is np.ndarray else in_order(q, "q", self._joint_names)):
            return self._rejection(pair)
        return True

    def touching(self, q: ArrayLike) -> Iterator[Pair]:
        coal, near = self._coal, self._broad_phase.near_pairs(q)
        if not near:
            return
        involved = {index for number in near for index in self._pairs[number]}
        poses = {i: self._motions[self._body[i]].fk(q) @ self._homes[i] for i in involved}
        placed = {i: coal.Transform3s(T[:3, :3].copy(), T[:3, 3].copy()) for i, T in poses.items()}
        result = coal.CollisionResult()
        for number in near:
            i, j = self._pairs[number]
            a, b = self._parts[i].solid, self._parts[j].solid
            result.clear()
            if coal.collide(a.geometry, placed[i], b.geometry, placed[j], self._request, result) or (
                number < self._foreign_count and a.surrounds(poses[i], b, poses[j])
            ):
                yield i, j

    # What follows serves the check of a motion, which knows a pair by its number.

    def motion_along(self, rows: Array) -> PairMotion:
        return PairMotion(self._broad_phase, self._boxes, self._routes, rows)

    def rejection(self, number: int) -> Rejection:
        return self._rejection(self._pairs[number])

    def gauge(self, number: int) -> Gauge:
        still, moving = (self._parts[index].solid for index in self._still_and_moving(number))
        outer = self._parts[self._pairs[number][0]].solid if number < self._foreign_count else None
        return Gauge(still, moving, outer)

    def homes(self, number: int) -> tuple[Array, Array]:
        """T_still_base and T_base_moving, at q = 0."""
        still, moving = self._still_and_moving(number)
        return inverse(self._homes[still]), self._homes[moving]

    def is_always_within(self, number: int, margin: float) -> bool:
        """Whether the pair's two links, or a link and what the arm holds, are this close in every sample."""
        a, b = (self._parts[index] for index in self._pairs[number])
        if self._samples is None or b.link is WORLD:
            return False
        if (known := self._always_within.get(key := (a.name, b.name, margin))) is None:
            motion = self.motion_along(self._samples)
            pairs = [
                (other, self.gauge(other), *self.homes(other))
                for other, (i, j) in enumerate(self._pairs)
                if self._parts[i].name == a.name and self._parts[j].name == b.name
            ]
            known = self._always_within[key] = all(
                any(
                    gauge.is_within(T_still_base @ motion.relative_pose(pair, row) @ T_base_moving, margin)
                    for pair, gauge, T_still_base, T_base_moving in pairs
                )
                for row in range(len(self._samples))
            )
        return known

    def _rejection(self, pair: Pair) -> Rejection:
        a, b = (self._parts[index].name for index in pair)
        return Rejection(Status.IN_COLLISION, f"in collision: {a} touches {b}")

    def _still_and_moving(self, number: int) -> list[int]:
        """Motion is watched from the part nearer the base, or from a plane, whose own travel has no bound."""
        parts = self._parts
        return sorted(
            self._pairs[number], key=lambda i: (parts[i].solid.plane is None, len(parts[i].link.axes))
        )

    @cached_property
    def _boxes(self) -> Array:
        return np.array([part.solid.box(home) for part, home in zip(self._parts, self._homes, strict=True)])

    @cached_property
    def _routes(self) -> Array:
        """For each pair: the still part, the moving one, and the number of axes that carry both."""
        routes = []
        for still, moving in map(self._still_and_moving, range(len(self._pairs))):
            side_by_side = zip(self._parts[still].link.axes, self._parts[moving].link.axes, strict=False)
            routes.append(
                (still, moving, len(list(takewhile(lambda axes: axes[0] is axes[1], side_by_side))))
            )
        return np.array(routes, dtype=float)
