"""Which pairs of links are worth checking against each other."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.collision.contacts import Contacts, Pair, Part
from poe_kinematics.model.model import LinkPair
from poe_kinematics.types import Array

_SAMPLES = 200  # links that touch in this many random configurations always do


def pairs_to_check(arm: Chain, parts: Sequence[Part], skipped: set[LinkPair]) -> list[Pair]:
    """Leaves out, too, the links that move as one, and those that always touch."""
    links_of = {
        (i, j): frozenset((a.name, b.name))
        for (i, a), (j, b) in combinations(enumerate(parts), 2)
        if a.link.axes != b.link.axes
    }
    pairs = [pair for pair, links in links_of.items() if links not in skipped]
    always = pairs
    contacts = Contacts(arm.dof, parts, always)
    for q in sample_configurations(arm):
        touching = {links_of[pair] for pair in contacts.touching(q)}
        remaining = [pair for pair in always if links_of[pair] in touching]
        if not remaining:
            return pairs
        if remaining != always:
            always, contacts = remaining, Contacts(arm.dof, parts, remaining)
    return sorted(set(pairs) - set(always))


def sample_configurations(arm: Chain) -> Array:
    """The same ones each time. A joint without a limit gets a whole turn."""
    lower = np.where(np.isfinite(arm.lower), arm.lower, np.minimum(arm.upper, np.pi) - 2 * np.pi)
    upper = np.where(np.isfinite(arm.upper), arm.upper, lower + 2 * np.pi)
    return np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, arm.dof))
