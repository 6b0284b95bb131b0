"""The nearest solution that a filter accepts, when it has refused the nearest of all."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from time import monotonic

import numpy as np

from poe_kinematics.ik.goals import DEFAULT_TOLERANCES
from poe_kinematics.ik.tree.request import Request, Targets
from poe_kinematics.kernels.arguments import Limb
from poe_kinematics.types import Accept, Array

RESTARTS = 300
MOST_COMBINATIONS = 4096


def nearest_accepted(
    request: Request, targets: Targets, seed: Array, refused: Array, accept: Accept, deadline: float
) -> Array | None:
    """Limbs that share no joint offer all their solutions. Newton–Raphson looks between and beyond those."""

    def rank(q: Array) -> tuple[bool, float]:
        uses_room = np.greater(request.whole.worst_errors(targets, q), DEFAULT_TOLERANCES).any()
        return bool(uses_room), float((q - seed) ** 2 @ request.space.weights)

    def is_in_time(_: object) -> bool:
        return monotonic() < deadline

    chains = [group.limbs[0] for group in request.groups if len(group.limbs) == 1]
    found = [
        q for limb in takewhile(is_in_time, chains) for q in _one_moved(limb, targets, seed, refused, accept)
    ]
    if len(chains) > 1:
        rows = takewhile(is_in_time, combinations(request, chains, targets, seed, refused))
        found += [q] if (q := next((q for q in rows if accept(q.copy())), None)) is not None else []
    has_self_motion = len(request.groups) > 1 and any(limb.solver.setup.has_self_motion for limb in chains)
    if not found or has_self_motion or len(chains) < len(request.groups):
        start = min(found, key=rank, default=refused)
        is_solved, q = request.whole.nearest(targets, seed, RESTARTS, deadline - monotonic(), start, accept)
        found += [q] * is_solved
    return min(found, key=rank, default=None)


def combinations(request: Request, chains: list[Limb], targets: Targets, seed: Array, q: Array) -> Array:
    """q with these limbs at any of their solutions, nearest first."""
    rows, weights = q[None], np.array(request.space.weights)
    for limb in chains:
        own = limb.solver.all(targets[limb.tip], seed[limb.joints])
        rows, count = np.repeat(rows, len(own), axis=0), len(rows)
        rows[:, limb.joints] = np.tile(own, (count, 1))
        rows = rows[((rows - seed) ** 2 @ weights).argsort(kind="stable")[:MOST_COMBINATIONS]]
    return rows


def _one_moved(limb: Limb, targets: Targets, seed: Array, q: Array, accept: Accept) -> Iterator[Array]:
    """The chain's own search, with the other limbs where q has them."""
    with_values = partial(_with_values, q, limb)
    failure, values, *_ = limb.solver.nearest(
        targets[limb.tip], seed[limb.joints], lambda values: accept(with_values(values))
    )
    if not failure:
        yield with_values(values)


def _with_values(q: Array, limb: Limb, values: Array) -> Array:
    q = q.copy()
    q[limb.joints] = values
    return q
