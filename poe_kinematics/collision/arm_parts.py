"""The arm's side of a checker: all that stays the same while obstacles come, go and move."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.collision.attached import Attached
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.link_pairs import pairs_always_within
from poe_kinematics.collision.padding import Growth, padded
from poe_kinematics.collision.parts import Pair, Part
from poe_kinematics.collision.solids import Solid
from poe_kinematics.model.model import Link
from poe_kinematics.types import Array


class ArmParts:
    """The links and what they hold, and the pairs among these that are checked.

    `samples` are configurations from all over the arm's range. `growths` are those of the padded links.
    """

    def __init__(
        self,
        links: Sequence[Part],
        link_pairs: Sequence[Pair],
        attached: Sequence[tuple[Attached, Link]],
        allowed: Collection[frozenset[str]],
        samples: Array,
        growths: Mapping[str, Growth],
    ) -> None:
        self._parts, self._allowed, self._samples = list(links), allowed, samples
        held_pairs: list[Pair] = []
        carriers = [part.name for part in links]
        for held, link in attached:
            may_touch = {held.link, *held.touch_links}
            may_touch |= {o.name for o, _ in attached if o.link == held.link or held.name in o.touch_links}
            others = [index for index, part in enumerate(self._parts) if part.name not in may_touch]
            first = len(self._parts)
            self._parts += [Part(held.name, Solid(shape), link) for shape in held.shapes]
            carriers += [held.link] * len(held.shapes)
            held_pairs += product(others, range(first, len(self._parts)))
        self._link_pairs, self._held_pairs = self._checked(link_pairs), self._checked(held_pairs)
        self._pads: dict[int, float] = {}
        for part, carrier in zip(self._parts.copy(), carriers, strict=True):
            if carrier in growths:
                solid, self._pads[len(self._parts)] = padded(part.solid, growths[carrier])
                self._parts.append(Part(part.name, solid, part.link))
        self._moving = [index for index, part in enumerate(self._parts) if part.link.axes]
        self._always_within: dict[float, set[Pair]] = {}

    def among(self, obstacles: Sequence[Part], margin: float, joint_names: Sequence[str]) -> Contacts:
        """An obstacle is checked against each part that the arm moves, and against its padding."""
        pairs = np.empty((len(self._moving), len(obstacles), 2), dtype=np.intc)
        pairs[..., 0] = np.reshape(self._moving, (-1, 1))
        pairs[..., 1] = len(self._parts) + np.arange(len(obstacles))
        pairs = pairs[~self._allowed_with(obstacles)] if self._allowed else pairs.reshape(-1, 2)
        return Contacts(
            self._samples.shape[1],
            [*self._parts, *obstacles],
            self._link_pairs,
            np.concatenate([self._held_pairs, pairs]),
            joint_names,
            margin,
            self.always_within,
            self._pads,
        )

    def always_within(self, margin: float) -> set[Pair]:
        """The pairs that are this close by design. Whichever thread works them out finds the same."""
        if margin not in self._always_within:
            pairs = [(i, j) for i, j in [*self._held_pairs.tolist(), *self._link_pairs.tolist()]]
            self._always_within[margin] = pairs_always_within(margin, self._parts, pairs, self._samples)
        return self._always_within[margin]

    def _checked(self, pairs: Sequence[Pair]) -> NDArray[np.intc]:
        def is_checked(a: Part, b: Part) -> bool:
            return bool(a.link.axes or b.link.axes) and frozenset((a.name, b.name)) not in self._allowed

        kept = [(i, j) for i, j in pairs if is_checked(self._parts[i], self._parts[j])]
        return np.array(kept, dtype=np.intc).reshape(-1, 2)

    def _allowed_with(self, obstacles: Sequence[Part]) -> NDArray[np.bool_]:
        """Moving part × obstacle."""
        is_allowed = np.zeros((len(self._moving), len(obstacles)), dtype=bool)
        mentioned = {name for pair in self._allowed for name in pair}
        for column, obstacle in enumerate(obstacles):
            if obstacle.name in mentioned:
                is_allowed[:, column] = [
                    frozenset((self._parts[index].name, obstacle.name)) in self._allowed
                    for index in self._moving
                ]
        return is_allowed
