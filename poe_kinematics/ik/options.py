"""The keywords of an inverse kinematics call → a compiled Solver."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.ik.branches import branches_of
from poe_kinematics.ik.configurations import Configuration
from poe_kinematics.ik.goals import POSE, TOLERANCES, Conditions, check_goal, conditions_of, read_tolerance
from poe_kinematics.ik.recognise import plans_for
from poe_kinematics.ik.task import task_of
from poe_kinematics.kernels.arguments import Setup
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.configuration import Branches
from poe_kinematics.kernels.held_values import in_order
from poe_kinematics.kernels.reuse import Reusable
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.model.model import Joint
from poe_kinematics.types import Joints

METHODS = ("auto", "analytic", "newton")
LEAST_WEIGHT = 1e-5  # of the largest; a joint that is free of cost would have no nearest value
LONGEST_TIMEOUT = 3600  # seconds


class UntimedOptions(TypedDict, total=False):
    weights: ArrayLike | None
    locked: Mapping[str, float] | None
    limits: Mapping[str, Sequence[float]] | None
    position_tolerance: ArrayLike
    orientation_tolerance: ArrayLike
    method: str
    explain: bool
    configuration: str | None
    rest: Joints | None


class Options(UntimedOptions, total=False):
    timeout: float | None


class Solvers:
    """An arm's solvers. The one for a pose, with default options, is built at once and is at hand."""

    def __init__(self, joints: Sequence[Joint], anatomy: Anatomy) -> None:
        self._joints, self._anatomy = joints, anatomy
        self._names = [joint.name for joint in joints]
        self._recognised: dict[tuple[Conditions, frozenset[int]], Setup] = {}
        self._latest: Reusable | None = None
        self.for_pose = self._build(POSE, {})
        self._by_goal = {POSE: self.for_pose}

    @cached_property
    def branches_or_refusal(self) -> Branches | str:
        try:
            return branches_of(self._anatomy)
        except InputError as refusal:
            return str(refusal)

    @property
    def branches(self) -> Branches:
        if isinstance(branches := self.branches_or_refusal, str):
            raise InputError(branches)
        return branches

    def with_options(self, goal: str, options: Options) -> Solver:
        """The latest is kept, since callers repeat themselves."""
        if type(goal) is not str:
            check_goal(goal)
        if not options:
            return self._by_goal.get(goal) or self._by_goal.setdefault(goal, self._build(goal, {}))
        if self._latest is None or (solver := self._latest.solver_for(goal, options)) is None:
            solver, locked = self._build(goal, options), options.get("locked") or ()
            locks = {j.name: (i, j.lower, j.upper) for i, j in enumerate(self._joints) if j.name in locked}
            self._latest = Reusable(solver, goal, options, locks)
        return solver

    def _build(self, goal: str, options: Options) -> Solver:
        check_keywords(options, Options.__annotations__)
        given: dict[str, Any] = {
            name: read_tolerance(v, name) for name, v in options.items() if name in TOLERANCES
        }
        conditions = conditions_of(goal, *(given.get(name, 0.0) for name in TOLERANCES))
        if not isinstance(method := options.get("method", "auto"), str) or method not in METHODS:
            raise InputError(unknown_name("method", method, METHODS))

        lower, upper = narrowed_limits(self._joints, options)
        locked = frozenset(index for index, value in enumerate(lower) if value == upper[index])

        setup = self._setup_for(conditions, locked)
        if method == "analytic" and not setup.plans:
            raise InputError(f'this arm has no analytic solution for this {goal} goal; use method="auto"')
        if goal == "position_first" and conditions.kind != "position":
            shifts = frozenset(row for row in conditions.ignored if row >= 3)
            given["position_only"] = self._setup_for(Conditions("position", ignored=shifts), locked)
        if (timeout := options.get("timeout")) is not None:
            given["timeout"] = positive(timeout, "timeout", LONGEST_TIMEOUT)
        given["explains"] = flag(options.get("explain", True), "explain")
        if (name := options.get("configuration")) is not None:
            given["configuration"] = Configuration(self.branches, name)
        if (rest := options.get("rest")) is not None:
            given["rest_posture"] = real_array(in_order(rest, "rest", self._names), "rest").tolist()
        given["weights"] = read_weights(options.get("weights"), len(lower))
        setup = setup._replace(lower=lower, upper=upper, method=method, **given)
        return Solver(self._anatomy.kinematics, setup, self._names)

    def _setup_for(self, conditions: Conditions, locked: frozenset[int]) -> Setup:
        if (conditions, locked) not in self._recognised:
            task = task_of(self._anatomy, conditions, locked)
            self._recognised[conditions, locked] = task.setup(plans_for(task))
        return self._recognised[conditions, locked]


def without(options: Options, *names: str) -> Options:
    return cast(Options, {name: value for name, value in options.items() if name not in names})


def check_keywords(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError(unknown_name("keyword", name, known))


def narrowed_limits(joints: Sequence[Joint], options: Options) -> tuple[list[float], list[float]]:
    """The lower and the upper ones, under `limits` and `locked`."""
    names = [joint.name for joint in joints]
    lower, upper = [joint.lower for joint in joints], [joint.upper for joint in joints]
    locks = [(index, (value, value)) for index, value in _by_index(options.get("locked"), "locked", names)]
    for index, bounds in [*_by_index(options.get("limits"), "limits", names), *locks]:
        lower[index], upper[index] = _narrow(names[index], lower[index], upper[index], bounds)
    return lower, upper


def _by_index(by_name: Mapping[str, Any] | None, what: str, names: list[str]) -> list[tuple[int, Any]]:
    if by_name is None:
        return []
    if not isinstance(by_name, Mapping):
        raise InputError(f"{what} must be a mapping from joint names, not {by_name!r:.80}")
    for name in by_name:
        if name not in names:
            raise InputError(f"{what}: {unknown_name('joint', name, names)}")
    return [(names.index(name), value) for name, value in by_name.items()]


def _narrow(name: str, lower: float, upper: float, bounds: Any) -> tuple[float, float]:
    try:
        low, high = (float(bound) for bound in bounds)
    except (TypeError, ValueError):
        raise InputError(f"joint {name!r} needs a number to be locked at, or two as limits") from None
    if not (low <= high and low <= upper and high >= lower and low < math.inf and high > -math.inf):
        wanted = f"be {low:g}" if low == high else f"lie in [{low:g}, {high:g}]"
        raise InputError(f"joint {name!r} cannot {wanted}: its limits are [{lower:g}, {upper:g}]")
    return max(low, lower), min(high, upper)


def read_weights(weights: ArrayLike | None, dof: int) -> list[float]:
    if weights is None:
        return [1.0] * dof
    values = real_array(weights, "weights")
    if values.shape != (dof,) or values.min() < 0 or values.max() == 0:
        raise InputError(f"weights must be {dof} numbers, none negative and not all zero: {values.tolist()}")
    return [max(weight, LEAST_WEIGHT) for weight in (values / values.max()).tolist()]


def flag(value: object, name: str) -> bool:
    if not isinstance(value, Real | np.bool_ | None):
        raise InputError(f"{name} must be True or False, not {value!r:.80}")
    return bool(value)


def positive(value: object, name: str, most: float = math.inf) -> float:
    if not (isinstance(value, Real) and float(value) > 0):
        raise InputError(f"{name} must be a positive number, not {value!r}")
    if float(value) > most:
        raise InputError(f"{name} must be at most {most:g}, not {value!r}")
    return float(value)
