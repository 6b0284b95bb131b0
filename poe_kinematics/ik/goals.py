"""What a goal and its tolerances ask of the tip."""

import math
import re
from collections.abc import Callable
from numbers import Real
from typing import Any, Final, NamedTuple

import numpy as np

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.kernels.arguments import Setup, Tolerance

# The rows of the twist (ω, v) that each kind of goal cares about.
ROWS = {"pose": [0, 1, 2, 3, 4, 5], "position": [3, 4, 5], "axis": [0, 1, 3, 4, 5]}
GOALS = (*ROWS, "position_first")
POSE: Final = "pose"  # Python interns it, so `is` spots the usual goal at no cost
TOLERANCES: Final = ("position_tolerance", "orientation_tolerance")
DEFAULT_TOLERANCES: Final = tuple(Setup._field_defaults[name] for name in TOLERANCES)  # metres and radians


class Conditions(NamedTuple):
    """The entries of the error that an exact solution brings to zero."""

    kind: str  # one of ROWS
    roll: int = 2  # for "axis": the axis about which the tip may turn
    ignored: frozenset[int] = frozenset()  # rows that are free besides

    @property
    def plain_goal(self) -> str:
        """The loosest of ROWS that asks for all of this."""
        return "pose" if self.kind == "axis" and self.roll != 2 else self.kind

    @property
    def rows(self) -> list[int]:
        rows = set(range(6)) - {self.roll} if self.kind == "axis" else set(ROWS[self.kind])
        return sorted(rows - self.ignored)

    @classmethod
    def of(cls, setup: Setup) -> "Conditions":
        return cls(setup.goal, setup.roll, frozenset(setup.ignored))


def conditions_of(goal: str, position: Tolerance, orientation: Tolerance) -> Conditions:
    """An axis with an infinite tolerance is no condition at all.

    >>> conditions_of("pose", 1e-3, (0.1, 0.1, math.inf)) == conditions_of("axis", 1e-3, 0.1)
    True
    """
    check_goal(goal)
    turns = _free_axes(orientation) | {row for row in range(3) if row not in ROWS.get(goal, range(3))}
    shifts = frozenset(3 + axis for axis in _free_axes(position))
    if len(turns) == 3:
        return Conditions("position", ignored=shifts)
    if len(turns) == 1:
        return Conditions("axis", min(turns), shifts)
    return Conditions("pose", ignored=shifts | turns)


def check_goal(goal: object) -> None:
    if not isinstance(goal, str) or goal not in GOALS:
        raise InputError(unknown_name("goal", goal, GOALS))


def read_tolerance(value: object, name: str) -> Tolerance:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    entries: list[Any] = list(value) if isinstance(value, list | tuple) else [value]
    is_one_or_three = len(entries) == (3 if isinstance(value, list | tuple) else 1)
    if not (is_one_or_three and all(isinstance(entry, Real) and float(entry) > 0 for entry in entries)):
        raise InputError(
            f"{name} must be a positive number, or three of them with inf for a free axis, not {value!r:.80}"
        )
    numbers = [float(entry) for entry in entries]
    return (numbers[0], numbers[1], numbers[2]) if len(numbers) == 3 else numbers[0]


def tolerance_from_text(text: str, name: str, read_number: Callable[[str], float] = float) -> Tolerance:
    """One number or three, as people type them.

    >>> tolerance_from_text("[0.1, 0.1, .inf]", "it")
    (0.1, 0.1, inf)
    """
    words = re.split(r"[\s,;]+", text.strip().strip("[]()").strip().lower().replace(".inf", "inf"))
    try:
        numbers = [read_number(word.strip("'\"")) for word in words]
    except ValueError:
        return read_tolerance(text, name)  # which refuses it
    return read_tolerance(numbers[0] if len(numbers) == 1 else numbers, name)


def _free_axes(tolerance: Tolerance) -> set[int]:
    if not isinstance(tolerance, tuple):
        return set()
    return {axis for axis, each in enumerate(tolerance) if each == math.inf}
