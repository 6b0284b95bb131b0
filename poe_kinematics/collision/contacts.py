"""Which solids touch at a given q: bounding capsules first, then coal for the pairs that remain."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.collision.solids import Solid, import_coal
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.kernels.motion.broad_phase import BroadPhase
from poe_kinematics.model.lines import compile_link
from poe_kinematics.model.model import Link

Pair = tuple[int, int]


class Part(NamedTuple):
    name: str  # of its link, attached object or obstacle
    solid: Solid
    link: Link  # that carries it


class Contacts:
    """`own` pairs are two links. In a `foreign` pair, the second part may also lie inside the first."""

    def __init__(
        self, dof: int, parts: Sequence[Part], own: Sequence[Pair], foreign: Sequence[Pair] = ()
    ) -> None:
        self._coal, self._parts, self._foreign_count = import_coal(), parts, len(foreign)
        # Parts with the same axes move as one body, by e^[S1]θ1 … e^[Sk]θk. Body 0 stands still.
        bodies = list(dict.fromkeys([(), *(part.link.axes for part in parts)]))
        self._motions = [compile_link(Link(axes, np.eye(4)), dof) for axes in bodies]
        self._body = [bodies.index(part.link.axes) for part in parts]
        self._homes = [part.link.home @ part.solid.pose for part in parts]
        self._pairs = [*foreign, *own]
        capsules = np.array([part.solid.capsule(home) for part, home in zip(parts, self._homes, strict=True)])
        self._broad_phase = BroadPhase(self._motions, self._body, capsules, self._pairs)
        self._request = self._coal.CollisionRequest()
        self._request.enable_contact = False
        # Without contacts, coal forgets a capsule's radius when its axis is within this of the other solid.
        self._request.security_margin = self._request.gjk_tolerance

    def __call__(self, q: ArrayLike) -> Literal[True] | Rejection:
        for pair in self.touching(q):
            a, b = (self._parts[index].name for index in pair)
            return Rejection(Status.IN_COLLISION, f"in collision: {a} touches {b}")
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
