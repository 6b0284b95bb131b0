"""The keywords of an inverse kinematics call → a compiled Solver."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.ik.recognise import plans_for
from poe_kinematics.ik.task import GOALS, Task, task_of
from poe_kinematics.kernels.arguments import Plan
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.model.model import Joint

METHODS = ("auto", "analytic", "newton")
TOLERANCES = ("position_tolerance", "orientation_tolerance")
LEAST_WEIGHT = 1e-5  # of the largest; a joint that is free of cost would have no nearest value
LONGEST_TIMEOUT = 3600  # seconds
_IMMUTABLE = frozenset({int, float, str, type(None)})


class Options(TypedDict, total=False):
    weights: ArrayLike | None
    locked: Mapping[str, float] | None
    limits: Mapping[str, Sequence[float]] | None
    position_tolerance: float
    orientation_tolerance: float
    timeout: float | None
    method: str


class Solvers(dict[str, Solver]):
    """An arm's solvers. Indexing by a goal gives the one with default options, at the cost of a dict's."""

    def __init__(self, joints: Sequence[Joint], anatomy: Anatomy) -> None:
        self._joints, self._anatomy = joints, anatomy
        self._names = [joint.name for joint in joints]
        self._recognised: dict[tuple[str, frozenset[int]], tuple[Task, tuple[Plan, ...]]] = {}
        self._latest: tuple[str, Options, Solver | None] = "", {}, None

    def __missing__(self, goal: str) -> Solver:
        return self.setdefault(goal, self._build(goal, {}))

    def with_options(self, goal: str, options: Options) -> Solver:
        """Callers repeat themselves, so the latest solver is kept, if its options cannot have changed."""
        latest_goal, latest_options, solver = self._latest
        is_plain = _IMMUTABLE.issuperset(map(type, options.values()))
        if solver is None or not (is_plain and goal == latest_goal and options == latest_options):
            solver = self._build(goal, options)
            if is_plain:
                self._latest = goal, options, solver
        return solver

    def _build(self, goal: str, options: Options) -> Solver:
        if unknown := options.keys() - Options.__optional_keys__:
            raise InputError(unknown_name("keyword", min(unknown), Options.__annotations__))
        if goal not in GOALS:
            raise InputError(unknown_name("goal", goal, GOALS))
        if (method := options.get("method", "auto")) not in METHODS:
            raise InputError(unknown_name("method", method, METHODS))

        lower, upper = [joint.lower for joint in self._joints], [joint.upper for joint in self._joints]
        locks = [(index, (value, value)) for index, value in self._by_index(options.get("locked"), "locked")]
        for index, bounds in [*self._by_index(options.get("limits"), "limits"), *locks]:
            lower[index], upper[index] = _narrow(self._names[index], lower[index], upper[index], bounds)

        key = goal, frozenset(index for index, value in enumerate(lower) if value == upper[index])
        if key not in self._recognised:
            task = task_of(self._anatomy, *key)
            self._recognised[key] = task, plans_for(task)
        task, plans = self._recognised[key]
        if method == "analytic" and not plans:
            raise InputError(f'this arm has no analytic solution for a {goal} goal; use method="auto"')

        given: dict[str, Any] = {name: positive(v, name) for name, v in options.items() if name in TOLERANCES}
        if (timeout := options.get("timeout")) is not None:
            given["timeout"] = positive(timeout, "timeout", LONGEST_TIMEOUT)
        weights = _weights(options.get("weights"), len(lower))
        setup = task.setup(plans)._replace(lower=lower, upper=upper, weights=weights, method=method, **given)
        return Solver(self._anatomy.kinematics, setup, self._names)

    def _by_index(self, by_name: Mapping[str, Any] | None, what: str) -> list[tuple[int, Any]]:
        if by_name is None:
            return []
        if not isinstance(by_name, Mapping):
            raise InputError(f"{what} must be a mapping from joint names, not {by_name!r:.80}")
        for name in by_name:
            if name not in self._names:
                raise InputError(f"{what}: {unknown_name('joint', name, self._names)}")
        return [(self._names.index(name), value) for name, value in by_name.items()]


def _narrow(name: str, lower: float, upper: float, bounds: Any) -> tuple[float, float]:
    try:
        low, high = (float(bound) for bound in bounds)
    except (TypeError, ValueError):
        raise InputError(f"joint {name!r} needs a number to be locked at, or two as limits") from None
    if not (low <= high and low <= upper and high >= lower and low < math.inf and high > -math.inf):
        wanted = f"be {low:g}" if low == high else f"lie in [{low:g}, {high:g}]"
        raise InputError(f"joint {name!r} cannot {wanted}: its limits are [{lower:g}, {upper:g}]")
    return max(low, lower), min(high, upper)


def _weights(weights: ArrayLike | None, dof: int) -> list[float]:
    if weights is None:
        return [1.0] * dof
    values = real_array(weights, "weights")
    if values.shape != (dof,) or values.min() < 0 or values.max() == 0:
        raise InputError(f"weights must be {dof} numbers, none negative and not all zero: {values.tolist()}")
    return [max(weight, LEAST_WEIGHT) for weight in (values / values.max()).tolist()]


def positive(value: object, name: str, most: float = math.inf) -> float:
    if not (isinstance(value, Real) and float(value) > 0):
        raise InputError(f"{name} must be a positive number, not {value!r}")
    if float(value) > most:
        raise InputError(f"{name} must be at most {most:g}, not {value!r}")
    return float(value)
