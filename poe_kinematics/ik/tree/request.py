"""The tips and the keywords of a call → its limbs, in groups that can be solved apart."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.anatomy import Anatomy, anatomy_of
from poe_kinematics.ik.goals import POSE, TOLERANCES, Conditions
from poe_kinematics.ik.options import (
    LONGEST_TIMEOUT,
    Options,
    Solvers,
    check_keywords,
    flag,
    narrowed_limits,
    positive,
    read_weights,
)
from poe_kinematics.kernels.arguments import JointSpace, Limb
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.held_values import in_order
from poe_kinematics.kernels.reuse import frozen
from poe_kinematics.kernels.tree.close_by import CloseBy
from poe_kinematics.kernels.tree.solver import TreeSolver
from poe_kinematics.model.model import Link, Model
from poe_kinematics.types import Indices, Joints

Targets = Mapping[str, Any]
Goal = str | Mapping[str, str]
MOST_KEPT = 64  # requests


class TreeOptions(TypedDict, total=False):
    weights: ArrayLike | None
    locked: Mapping[str, float] | None
    limits: Mapping[str, Sequence[float]] | None
    position_tolerance: ArrayLike | Mapping[str, ArrayLike]
    orientation_tolerance: ArrayLike | Mapping[str, ArrayLike]
    explain: bool
    rest: Joints | None
    timeout: float | None


class Group(NamedTuple):
    """Limbs that shared joints tie together. One on its own is a plain chain."""

    limbs: list[Limb]
    joints: Indices
    solver: TreeSolver


@dataclass(frozen=True, eq=False)
class Request:
    space: JointSpace
    groups: list[Group]
    whole: TreeSolver  # of all the limbs, which a filter ties together
    close_by: CloseBy | None  # None with a rest posture, of which it knows nothing
    idle: Indices  # the joints that move none of the tips
    timeout: float


class _Branch(NamedTuple):
    joints: list[int]  # their places in the tree's q
    anatomy: Anatomy
    solvers: Solvers


class Requests:
    """Those of one tree. The latest for each set of tips is kept, since callers repeat themselves."""

    def __init__(self, model: Model) -> None:
        self._joints, self._names = model.joints, [joint.name for joint in model.joints]
        self._branches = {tip: _branch(model, tip) for tip in model.tips}
        self._latest: dict[tuple[str, ...], tuple[object, Request]] = {}

    def of(self, tips: tuple[str, ...], goal: Goal, options: TreeOptions) -> Request:
        keywords = goal if goal is POSE and not options else (frozen(goal), frozen(options))
        latest = self._latest.get(tips)
        if latest is None or latest[0] != keywords:
            if len(self._latest) > MOST_KEPT:
                self._latest = {}
            latest = self._latest[tips] = keywords, self._build(tips, goal, options)
        return latest[1]

    def _build(self, tips: tuple[str, ...], goal: Goal, options: TreeOptions) -> Request:
        check_keywords(options, TreeOptions.__annotations__)
        for name, value in {"targets": dict.fromkeys(tips), "goal": goal, **options}.items():
            if name in ("targets", "goal", *TOLERANCES) and isinstance(value, Mapping):
                for tip in value.keys() - self._branches.keys():
                    raise InputError(f"{name}: {unknown_name('tip', tip, self._branches)}")
        if not tips:
            raise InputError(f"there is no target; give one or more of {', '.join(self._branches)}")
        timeout, space = options.get("timeout"), self._space(cast(Options, options))
        timeout = math.inf if timeout is None else positive(timeout, "timeout", LONGEST_TIMEOUT)
        users = Counter(joint for tip in tips for joint in self._branches[tip].joints)
        shared = {j for j, count in users.items() if count > 1 and space.lower[j] < space.upper[j]}
        common = Options(explain=flag(options.get("explain", True), "explain"))
        if timeout < math.inf:
            common["timeout"] = timeout / len(tips)
        limbs = [
            self._limb(tip, _of_tip(goal, tip, POSE), common | _tolerances(options, tip), space, shared)
            for tip in self._branches
            if tip in tips
        ]
        groups = [_group(tied, space) for tied in _tied_by(shared, limbs)]
        whole = TreeSolver(limbs, space, list(range(len(self._joints))))
        solvers = (group.solver for group in groups)
        close_by = CloseBy(solvers, whole, self._names) if space.rest_posture is None else None
        idle = np.array([joint for joint in range(len(self._joints)) if joint not in users], dtype=np.intp)
        return Request(space, groups, whole, close_by, idle, timeout)

    def _space(self, options: Options) -> JointSpace:
        everything, rest = frozenset(range(len(self._joints))), options.get("rest")
        aperiodic, turning = set(), set()
        for joints, anatomy, _ in self._branches.values():
            aperiodic |= {joint for place, joint in enumerate(joints) if place not in anatomy.periodic}
            turning |= {joint for place, joint in enumerate(joints) if place not in anatomy.sliding}
        posture = None if rest is None else real_array(in_order(rest, "rest", self._names), "rest")
        if posture is not None and posture.shape != (len(everything),):
            raise InputError(f"rest must hold {len(everything)} numbers; the shape is {posture.shape}")
        return JointSpace(
            *narrowed_limits(self._joints, options),
            read_weights(options.get("weights"), len(everything)),
            everything - aperiodic,
            everything - turning,
            max(branch.anatomy.size for branch in self._branches.values()),
            None if posture is None else posture.tolist(),
        )

    def _limb(self, tip: str, goal: str, options: Options, space: JointSpace, shared: set[int]) -> Limb:
        joints, _, solvers = self._branches[tip]
        limits = {self._names[j]: (space.lower[j], space.upper[j]) for j in joints}
        options = options | Options(limits=limits, weights=[space.weights[j] for j in joints])
        if space.rest_posture is not None:
            options["rest"] = [space.rest_posture[j] for j in joints]
        solver = alone = solvers.with_options(goal, options)
        if tied := shared.intersection(joints):  # their values are filled in for each use
            locked = {self._names[j]: min(max(0.0, space.lower[j]), space.upper[j]) for j in tied}
            alone = solvers.with_options(goal, options | Options(locked=locked))
        own = [j for j in joints if j not in shared and space.lower[j] < space.upper[j]]
        return Limb(tip, solver, alone, np.array(joints), own, Conditions.of(solver.setup).rows)


def limb_of(model: Model, tip: str) -> tuple[Model, list[int]]:
    """The chain to this tip, with no other link, and the places of its joints in the tree's q."""
    link = model.links[tip]
    joints = list(dict.fromkeys(axis.joint for axis in link.axes))
    links = {tip: Link(tuple(replace(axis, joint=joints.index(axis.joint)) for axis in link.axes), link.home)}
    own = tuple(model.joints[joint] for joint in joints)
    return replace(model, joints=own, links=links, tip_frame=tip, other_tips=()), joints


def _branch(model: Model, tip: str) -> _Branch:
    limb, joints = limb_of(model, tip)
    anatomy = anatomy_of(limb)
    return _Branch(joints, anatomy, Solvers(limb.joints, anatomy))


def _of_tip(value: Any, tip: str, default: Any) -> Any:
    return value.get(tip, default) if isinstance(value, Mapping) else value


def _tolerances(options: Mapping[str, Any], tip: str) -> Options:
    given = {name: _of_tip(options[name], tip, ...) for name in TOLERANCES if name in options}
    return cast(Options, {name: value for name, value in given.items() if value is not ...})


def _group(limbs: list[Limb], space: JointSpace) -> Group:
    joints = np.unique(np.concatenate([limb.joints for limb in limbs]))
    return Group(limbs, joints, TreeSolver(limbs, space, joints.tolist()))


def _tied_by(shared: set[int], limbs: list[Limb]) -> list[list[Limb]]:
    groups: list[list[Limb]] = []
    for limb in limbs:
        ties = shared.intersection(limb.joints.tolist())
        near = [group for group in groups if any(ties.intersection(each.joints.tolist()) for each in group)]
        groups = [group for group in groups if not any(group is each for each in near)]
        groups.append([*(each for group in near for each in group), limb])
    return groups
