"""Which pairs of links are worth checking against each other."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.parts import Pair, Part
from poe_kinematics.collision.posing import Posing
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.collision.solids import Solid
from poe_kinematics.model.articulated import Articulated
from poe_kinematics.model.model import Link, LinkPair
from poe_kinematics.types import Array

_SAMPLES = 200  # links that are close in this many random configurations always are
_GRAZE = 1e-4  # metres: solids that part when they are this much smaller do not overlap


class LinkPairs:
    """The pairs that the arm moves against each other. `skipped` says why the others are not checked."""

    meshes_are_solid = False  # to other links, as they are to obstacles

    def __init__(self, solids: Sequence[tuple[str, Solid]], posing: Posing) -> None:
        self._solids = solids
        parts = self.parts(posing.links({}))
        every = {*combinations(range(len(parts)), 2)}
        as_one = {(i, j) for i, j in every if parts[i].link.axes == parts[j].link.axes}
        self._checked = sorted(every - as_one)
        self.skipped = dict.fromkeys(
            map(self._links_of, as_one), "the arm does not move them against each other"
        )

    def parts(self, links: Mapping[str, Link]) -> list[Part]:
        return [Part(name, solid, links[name]) for name, solid in self._solids]

    def to_check(self, parts: Sequence[Part]) -> list[Pair]:
        """With the joints outside the chain where these parts have them."""
        return self._checked

    def _skip(self, pairs: Collection[Pair], why: str) -> None:
        self._checked = [pair for pair in self._checked if pair not in pairs]
        self.skipped |= dict.fromkeys(
            {*map(self._links_of, pairs)} - {*map(self._links_of, self._checked)}, why
        )

    def _links_of(self, pair: Pair) -> LinkPair:
        return frozenset(self._solids[index][0] for index in pair)


class SampledPairs(LinkPairs):
    """A pair is skipped only if no configuration changes the verdict on it. `skipped` holds at home."""

    def __init__(
        self,
        solids: Sequence[tuple[str, Solid]],
        posing: Posing,
        neighbours: Collection[LinkPair],
        samples: Array,
    ) -> None:
        super().__init__(solids, posing)
        self._samples, parts = samples, self.parts(posing.links({}))
        adjacent = [pair for pair in self._checked if self._links_of(pair) in neighbours]
        joined = pairs_always_within(posing.model.bodies.joint_gap, parts, adjacent, samples)
        self._skip(joined, "they always meet at their joint")
        touching = pairs_always_within(0.0, parts, self._checked, samples)
        self._skip(touching, "they always touch")
        self._touching_at_home = [pair for pair in touching if posing.moves_apart(*self._links_of(pair))]

    def to_check(self, parts: Sequence[Part]) -> list[Pair]:
        if not (doubtful := self._touching_at_home):
            return self._checked
        return self._checked + sorted({*doubtful} - pairs_always_within(0.0, parts, doubtful, self._samples))


class StatedPairs(LinkPairs):
    """Those that MuJoCo checks. Its meshes are convex, so only the larger of two can hold the other."""

    meshes_are_solid = True

    def __init__(
        self, solids: Sequence[tuple[str, Solid]], posing: Posing, matrix: Array, samples: Array
    ) -> None:
        super().__init__(solids, posing)
        self._skip({pair for pair in self._checked if not matrix[pair]}, "MuJoCo does not check them")
        volumes = [0 if s.corners is None else np.linalg.det(s.corners).sum() / 6 for _, s in solids]
        self._checked = sorted((i, j) if volumes[i] >= volumes[j] else (j, i) for i, j in self._checked)
        self._skip(self._grazing(posing, samples), "they only ever graze")

    def _grazing(self, posing: Posing, samples: Array) -> set[Pair]:
        """As a link does that turns on its base. MuJoCo lets it, but no motion could be proved free."""
        # Each solid gets a name of its own, since another of the same link may well collide.
        parts = [Part(str(n), part.solid, part.link) for n, part in enumerate(self.parts(posing.links({})))]
        close = pairs_always_within(posing.model.bodies.joint_gap, parts, self._checked, samples)
        close = {pair for pair in close if not posing.moves_apart(*self._links_of(pair))}
        return {pair for pair in close if _never_overlap([parts[index] for index in pair], samples)}


def _never_overlap(parts: Sequence[Part], samples: Array) -> bool:
    shrunk = [Part(part.name, Solid(_shrunk(part.solid.shape), is_link=True), part.link) for part in parts]
    return all(map(Contacts(samples.shape[1], shrunk, (), [(0, 1)]), samples))


def _shrunk(shape: Shape) -> Shape:
    if shape.vertices is None or shape.triangles is None:
        return replace(shape, size=tuple(max(length - _GRAZE, length / 2) for length in shape.size))
    outwards = shape.vertices - shape.vertices.mean(axis=0)
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    return Shape.mesh(shape.vertices - _GRAZE * outwards, shape.triangles, shape.pose)


def pairs_always_within(
    margin: float, parts: Sequence[Part], pairs: Sequence[Pair], samples: Array
) -> set[Pair]:
    """Those whose two links or objects, by any of their parts, are this close in every sample."""
    contacts = Contacts(samples.shape[1], parts, pairs, margin=margin)
    names = [(parts[i].name, parts[j].name) for i, j in pairs]
    remaining = list(range(len(pairs)))
    for q in samples:
        close = {names[number] for number in contacts.too_close(q, remaining)}
        if not (remaining := [number for number in remaining if names[number] in close]):
            break
    return {pairs[number] for number in remaining}


def sample_configurations(arm: Articulated) -> Array:
    """The same ones each time. A joint without a limit gets a whole turn."""
    lower = np.where(np.isfinite(arm.lower), arm.lower, np.minimum(arm.upper, np.pi) - 2 * np.pi)
    upper = np.where(np.isfinite(arm.upper), arm.upper, lower + 2 * np.pi)
    return np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, arm.dof))
