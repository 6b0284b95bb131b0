"""Which pairs of links are worth checking against each other."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.parts import Pair, Part
from poe_kinematics.model.model import LinkPair
from poe_kinematics.types import Array

_SAMPLES = 200  # links that are close in this many random configurations always are


def pairs_to_check(parts: Sequence[Part], skipped: set[LinkPair], samples: Array) -> list[Pair]:
    """Leaves out, too, the links that move as one, and those that always touch."""
    pairs = [
        (i, j)
        for (i, a), (j, b) in combinations(enumerate(parts), 2)
        if a.link.axes != b.link.axes and frozenset((a.name, b.name)) not in skipped
    ]
    always = pairs_always_within(0.0, parts, pairs, samples)
    return [pair for pair in pairs if pair not in always]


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


def sample_configurations(arm: Chain) -> Array:
    """The same ones each time. A joint without a limit gets a whole turn."""
    lower = np.where(np.isfinite(arm.lower), arm.lower, np.minimum(arm.upper, np.pi) - 2 * np.pi)
    upper = np.where(np.isfinite(arm.upper), arm.upper, lower + 2 * np.pi)
    return np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, arm.dof))
