"""The configurations at which a move may end."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import takewhile
from typing import Any, Literal, NamedTuple, cast

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.formats.srdf import Srdf, joints_of_limbs, with_keyframes
from poe_kinematics.ik.result import IkResult, Rejection, Status, explain_limit
from poe_kinematics.ik.tree.request import TreeOptions
from poe_kinematics.ik.tree.solve import solve
from poe_kinematics.kernels.collision.collision_filter import FREE
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion.moves.rules import Blocked, MoveRules
from poe_kinematics.motion.moves.tuning import TUNING
from poe_kinematics.tree import Tree, request_of
from poe_kinematics.types import Array, Joints, Poses

LIMIT_ROUNDING = 1e-4  # a joint's target that is so far outside a limit, as 3.1416 is, means the limit
MOST_GOALS = 256
SAME = 1e-9  # a goal so near the start is the start


class Goals(NamedTuple):
    postures: Array  # the different ways in which the links may end up
    rows: Array  # those with whole turns added, nearest first


class WithRoom:
    """A filter: `accept`, and so much room from the obstacles that an edge can end there."""

    def __init__(self, rules: MoveRules, clearance: float = 1.05 * TUNING.least_clearance) -> None:
        self._checker, self._filter = rules.checker, rules.filter
        self._widened = rules.obstacles(clearance)
        self.compiled = self._widened if rules.filter is None else None

    def __call__(self, q: Array) -> object:
        return self.from_obstacles(q) and (self._filter is None or self._filter(q.copy()))

    def is_clear(self, q: Array) -> bool:
        return self._widened is None or self._widened.culprit(q) == FREE

    def from_obstacles(self, q: Array) -> Literal[True] | Rejection:
        if self._checker is None or self._widened is None or self.is_clear(q):
            return True
        if not (verdict := self._checker(q)):
            return verdict
        a, b = self._checker.names_of(self._widened.suspects(q)[0][0])
        return Rejection(Status.IN_COLLISION, f"{a} has less than 0.2 mm to spare from {b}")


def goals_for(rules: MoveRules, target: Any) -> Goals:
    """Raises Blocked if there are none."""
    arm = rules.arm
    if isinstance(target, str):
        target = _named_state(rules, target)
    if isinstance(arm, Tree) and isinstance(target, Mapping) and not all(map(_is_a_number, target.values())):
        return pose_goals(rules, target)
    if isinstance(target, Mapping):  # joints that it leaves out stay, so a misspelt one must not pass
        for name in target.keys() - set(arm.joint_names):
            raise InputError(f"the target: {unknown_name('joint', name, arm.joint_names)}")
        return joint_goals(rules, dict(zip(arm.joint_names, rules.start, strict=True)) | dict(target))
    shape = np.shape(np.array(target, dtype=object))
    is_a_position = shape == (3,) and rules.goal == "position" and isinstance(arm, Chain)
    if len(shape) == 1 and not is_a_position:
        return joint_goals(rules, target)
    return pose_goals(rules, target)


def joint_goals(rules: MoveRules, target: Joints) -> Goals:
    """A continuous joint may go either way round."""
    q, (lower, upper) = one_configuration(rules.arm, target, "the target"), rules.limits
    within = np.clip(q, lower, upper)
    for joint in np.flatnonzero(np.abs(q - within) > LIMIT_ROUNDING):
        reason = explain_limit(rules.arm.joint_names[joint], q[joint], lower[joint], upper[joint])
        raise Blocked("goal", Rejection(Status.OUTSIDE_LIMITS, reason))
    if not (verdict := WithRoom(rules).from_obstacles(within)) and not _stays(rules, within):
        raise Blocked("goal", verdict)
    endless = [joint for joint in rules.joint_space.periodic if upper[joint] - lower[joint] == math.inf]
    return _accepted(rules, within[None], endless)


def pose_goals(rules: MoveRules, target: Any) -> Goals:
    """From a sample of the solutions. If none of those will do, ik looks between them."""
    arm, room = rules.arm, WithRoom(rules)
    options: Any = rules.options | (
        {"configuration": rules.configuration.name} if rules.configuration else {}
    )
    sample = _sample_of_tree(rules, arm, target) if isinstance(arm, Tree) else _sample_of_chain(rules, target)
    if len(postures := sample[[room.is_clear(q) or _stays(rules, q) for q in sample]]):
        with suppress(Blocked):
            return _accepted(rules, postures, rules.joint_space.periodic)

    def solutions(seeds: Iterable[Array], accept: WithRoom) -> Iterator[IkResult]:
        return (arm.ik(target, seed, rules.goal, accept, **options) for seed in seeds)

    if not (nearest := next(solutions([rules.start], room))):
        raise Blocked("goal", Rejection(nearest.status, nearest.reason))
    # Each lies just where the room ends, and the nearest may be in a pocket that has no way in.
    seeds = [rules.start, *sample[: TUNING.seeds]]
    found = [*takewhile(bool, solutions(seeds, WithRoom(rules, 2 * TUNING.clearance)))]
    found = found or [nearest, *takewhile(bool, solutions(seeds[1:], room))]
    return _accepted(rules, _distinct(result.q for result in found), rules.joint_space.periodic)


def _sample_of_chain(rules: MoveRules, target: Poses) -> Array:
    solver = rules.plain_solver
    sample = solver.all(target, rules.start)
    if solver.setup.rest_posture is not None and solver.setup.has_self_motion and len(sample):
        return _distinct(solver.nearest(target, q)[1] for q in sample)
    return sample


def _sample_of_tree(rules: MoveRules, tree: Tree, targets: Any) -> Array:
    """From the start, and from seeds ever farther from it. The limbs that have no target stay."""
    request = request_of(tree, targets, rules.goal, cast(TreeOptions, rules.options))
    offsets = np.random.default_rng(0).uniform(-1, 1, (TUNING.tree_seeds, tree.dof))
    offsets[:, request.idle] = 0
    seeds = rules.start + offsets * np.linspace(0, math.pi, len(offsets))[:, None]
    results = takewhile(bool, (solve(request, targets, seed, None) for seed in seeds))
    return _distinct(result.q for result in results).reshape(-1, tree.dof)


def _is_a_number(value: object) -> bool:
    return not (hasattr(value, "as_matrix") or np.shape(np.array(value, dtype=object)))


def in_configuration_of_start(rules: MoveRules, goals: Goals) -> Goals | None:
    """Those that have the start's name, if the nearest has."""
    name = rules.chain.configuration(rules.start)
    is_alike = [rules.chain.configuration(q) == name for q in goals.rows]
    return goals._replace(rows=goals.rows[is_alike]) if is_alike[0] else None


def merged(rules: MoveRules, alternatives: Collection[Goals]) -> Goals:
    postures, rows = (np.concatenate(arrays) for arrays in zip(*alternatives, strict=True))
    return Goals(postures, _nearest(rules, rows))


def _distinct(rows: Iterable[Array]) -> Array:
    return np.array([*{q.round(3).tobytes(): q for q in rows}.values()])


def _stays(rules: MoveRules, q: Array) -> bool:
    """An arm that does not move needs no room."""
    return bool(rules.distances(q, rules.start) < SAME and (rules.checker is None or rules.checker(q)))


def _accepted(rules: MoveRules, postures: Array, turning: Collection[int]) -> Goals:
    """Each posture, with each of these joints turned either way to it, as the limits and the filter allow."""
    rows, lower, upper = postures.copy(), rules.joint_space.lower, rules.joint_space.upper
    for joint in turning:
        if upper[joint] - lower[joint] < math.tau:
            continue
        turns = np.floor((rules.start[joint] - rows[:, joint]) / math.tau)
        rows = np.concatenate([rows, rows])
        rows[:, joint] = value = rows[:, joint] + math.tau * np.concatenate([turns, turns + 1])
        rows = _nearest(rules, rows[(lower[joint] <= value) & (value <= upper[joint])])
    rows = _nearest(rules, rows)
    if rules.filter is not None:
        verdicts = [rules.filter(q.copy()) for q in rows]
        if not any(verdicts):
            raise Blocked("goal", verdicts[0])
        rows = rows[[*map(bool, verdicts)]]
    return Goals(postures, rows)


def _nearest(rules: MoveRules, rows: Array) -> Array:
    return rows[rules.distances(rows, rules.start).argsort(kind="stable")[:MOST_GOALS]]


def _named_state(rules: MoveRules, name: str) -> dict[str, float]:
    """From the SRDF of the checker's scene, or else from the arm's own; or an MJCF's keyframe."""
    model = model_of(rules.arm)
    states, bodies = [*rules.checker.named_states] if rules.checker else [], model.bodies
    if not states and bodies.srdf is not None:
        states = Srdf(bodies.srdf).named_states()
    elif not (states or bodies.keyframes):
        cure = "open the arm or its scene with srdf="
        raise InputError(f"the state {name!r} needs an SRDF, or an MJCF's keyframe: {cure}")
    limbs = [{model.joints[axis.joint].name for axis in model.links[tip].axes} for tip in model.tips]
    return joints_of_limbs(with_keyframes(states, bodies.keyframes), name, limbs)
