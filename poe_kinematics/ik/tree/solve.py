"""A tree's nearest solution. Each group of limbs is solved on its own, until a filter ties them together."""

from time import monotonic
from typing import NamedTuple

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.ik.result import IkResult, Status, explain_rejection, explained
from poe_kinematics.ik.tree.accepted import nearest_accepted
from poe_kinematics.ik.tree.request import Group, Request, Targets
from poe_kinematics.kernels.arguments import Limb
from poe_kinematics.kernels.filter import check_accept
from poe_kinematics.types import Accept, Array

RESTARTS, MORE_RESTARTS = 24, 300  # the latter for each limb, and only if each tip can be reached on its own


class Miss(NamedTuple):
    status: Status
    reason: str


def solve(request: Request, targets: Targets, seed: Array, accept: Accept | None) -> IkResult:
    deadline, q, misses = monotonic() + request.timeout, seed.copy(), []
    if accept is not None:
        check_accept(accept)
    if len(idle := request.idle):
        space = request.space
        q[idle] = np.clip(space.rest_posture or seed, space.lower, space.upper)[idle]
    for group in request.groups:
        if len(group.limbs) == 1:
            misses += _solve_limb(group.limbs[0], targets, seed, q)
        else:
            misses += _solve_together(group, targets, seed, q, deadline)
    if accept is not None and not (misses or (verdict := accept(q.copy()))):
        if (accepted := nearest_accepted(request, targets, seed, q, accept, deadline)) is None:
            rejection = explain_rejection(verdict)
            misses.append(Miss(rejection.status, rejection.reason))
        else:
            q = accepted
    result = IkResult(q, *request.whole.worst_errors(targets, q))
    if misses:
        result.status, result.reason = misses[0].status, "; ".join(miss.reason for miss in misses)
    return result


def _solve_limb(limb: Limb, targets: Targets, seed: Array, q: Array) -> list[Miss]:
    """It writes its joints into q, as does the next."""
    try:
        code, values, shift, turn, why = limb.solver.nearest(targets[limb.tip], seed[limb.joints])
    except InputError as error:
        raise InputError(f"tip {limb.tip!r}: {error}") from None
    q[limb.joints] = values
    if not code:
        return []
    failure = explained(IkResult(values, shift, turn), Status(code), why, limb.solver)
    return [Miss(failure.status, f"tip {limb.tip!r} misses its target: {failure.reason}")]


def _solve_together(group: Group, targets: Targets, seed: Array, q: Array, deadline: float) -> list[Miss]:
    is_solved, found = group.solver.nearest(targets, seed, RESTARTS, deadline - monotonic())
    misses = []
    if not is_solved:
        alone = {limb.tip: _solve_limb(limb, targets, seed, q) for limb in group.limbs}
        if not (misses := [miss for each in alone.values() for miss in each]):
            restarts = MORE_RESTARTS * len(group.limbs)
            is_solved, found = group.solver.nearest(targets, seed, restarts, deadline - monotonic(), found)
        if not is_solved:
            found = group.solver.closest(targets, found, [tip for tip, each in alone.items() if each])
            misses = misses or _misses_together(group, targets, found)
    q[group.joints] = found[group.joints]
    return misses


def _misses_together(group: Group, targets: Targets, q: Array) -> list[Miss]:
    """None, if the closest configuration turns out to be a solution after a search that was cut short."""
    errors = dict(zip(group.solver.tips, group.solver.errors(targets, q), strict=True))
    gaps = ", and ".join(
        f"tip {tip!r} misses by {shift:.3g} m and {turn:.3g} rad"
        for tip, (shift, turn, share) in errors.items()
        if not share <= 1
    )
    cause = "each target can be reached alone, but no solution was found for all at once"
    return [Miss(Status.NOT_CONVERGED, f"not converged: {cause}; at the closest, {gaps}")] if gaps else []
