"""The arm's side of a checker: all that stays the same while obstacles come, go and move."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.collision.attached import Attached
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.link_pairs import pairs_always_within
from poe_kinematics.collision.padding import Growth, padded
from poe_kinematics.collision.parts import Axes, Pair, Part
from poe_kinematics.collision.solids import Solid
from poe_kinematics.model.model import Link
from poe_kinematics.types import Array


class ArmParts:
    """The links and what they hold, and the pairs among these that are checked.

    `allowed` pairs are not checked, and `exempt` links may touch any object. `samples` are configurations
    from all over the arm's range. `growths` are those of the padded links. `root` stands on the floor.
    If `meshes_are_solid`, the second of a pair of links may lie inside the first.
    """

    def __init__(
        self,
        links: Sequence[Part],
        link_pairs: Sequence[Pair],
        attached: Sequence[tuple[Attached, Link]],
        allowed: Collection[frozenset[str]],
        exempt: Collection[str],
        samples: Array,
        growths: Mapping[str, Growth],
        root: Link,
        meshes_are_solid: bool,
    ) -> None:
        self._parts, self._allowed, self._samples = list(links), allowed, samples
        self._mentioned, self._still = {name for pair in allowed for name in pair}, ((), root.axes)
        held_pairs: list[Pair] = []
        carriers = [part.name for part in links]
        for held, link in attached:
            may_touch = {held.link, *held.touch_links, *exempt}
            may_touch |= {o.name for o, _ in attached if o.link == held.link or held.name in o.touch_links}
            others = [index for index, part in enumerate(self._parts) if part.name not in may_touch]
            first = len(self._parts)
            self._parts += [Part(held.name, Solid(shape), link) for shape in held.shapes]
            carriers += [held.link] * len(held.shapes)
            held_pairs += product(others, range(first, len(self._parts)))
        own, foreign = ([], [*held_pairs, *link_pairs]) if meshes_are_solid else (link_pairs, held_pairs)
        self._own_pairs, self._foreign_pairs = self._checked(own), self._checked(foreign)
        self._pads: dict[int, float] = {}
        for part, carrier in zip(self._parts.copy(), carriers, strict=True):
            if carrier in growths:
                solid, self._pads[len(self._parts)] = padded(part.solid, growths[carrier])
                self._parts.append(Part(part.name, solid, part.link))
        self._exposed = [index for index, part in enumerate(self._parts) if part.name not in exempt]
        self._always_within: dict[float, set[Pair]] = {}

    def among(self, obstacles: Sequence[Part], margin: float, joint_names: Sequence[str]) -> Contacts:
        """An obstacle is checked against all that the arm moves against it: parts, padding and obstacles."""
        first, columns_by_body = len(self._parts), _by_body(obstacles)
        is_checked = np.zeros((len(self._exposed), len(obstacles)), dtype=bool)
        for axes, columns in columns_by_body.items():
            is_checked.T[columns] = [self._parts[index].link.axes != axes for index in self._exposed]
        for column, obstacle in enumerate(obstacles if self._mentioned else ()):
            if obstacle.name in self._mentioned:
                is_checked[[self._allows(self._parts[i], obstacle) for i in self._exposed], column] = False
        pairs = np.empty((*is_checked.shape, 2), dtype=np.intc)
        pairs[..., 0], pairs[..., 1] = np.reshape(self._exposed, (-1, 1)), first + np.arange(len(obstacles))
        between = [
            (first + i, first + j)
            for bodies in combinations(columns_by_body.values(), 2)
            for i, j in product(*bodies)
            if not (self._allows(obstacles[i], obstacles[j]) or _are_planes(obstacles[i], obstacles[j]))
        ]
        return Contacts(
            self._samples.shape[1],
            [*self._parts, *obstacles],
            np.concatenate([self._own_pairs, between]) if between else self._own_pairs,
            np.concatenate([self._foreign_pairs, pairs.reshape(-1, 2).compress(is_checked.ravel(), axis=0)]),
            joint_names,
            margin,
            self.always_within,
            self._pads,
        )

    def always_within(self, margin: float) -> set[Pair]:
        """The pairs that are this close by design. Whichever thread works them out finds the same."""
        if margin not in self._always_within:
            pairs = [(i, j) for i, j in [*self._foreign_pairs.tolist(), *self._own_pairs.tolist()]]
            self._always_within[margin] = pairs_always_within(margin, self._parts, pairs, self._samples)
        return self._always_within[margin]

    def _checked(self, pairs: Sequence[Pair]) -> NDArray[np.intc]:
        def is_checked(a: Part, b: Part) -> bool:
            stand_still = a.link.axes == b.link.axes and a.link.axes in self._still
            return not stand_still and not self._allows(a, b)

        kept = [(i, j) for i, j in pairs if is_checked(self._parts[i], self._parts[j])]
        return np.array(kept, dtype=np.intc).reshape(-1, 2)

    def _allows(self, a: Part, b: Part) -> bool:
        return frozenset((a.name, b.name)) in self._allowed


def _by_body(parts: Sequence[Part]) -> dict[Axes, list[int]]:
    """The places of the parts that move as one."""
    places: dict[Axes, list[int]] = {}
    for place, part in enumerate(parts):
        places.setdefault(part.link.axes, []).append(place)
    return places


def _are_planes(a: Part, b: Part) -> bool:
    """Two endless ones always meet somewhere."""
    return a.solid.plane is not None and b.solid.plane is not None
