"""The usual ways of misreading rows, and which of them would explain a misfit."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poe_kinematics.calibration.measurements import Measurements
from poe_kinematics.chain import Chain
from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.model.units import LIKE_DEGREES
from poe_kinematics.types import Array

_TRIED_ROWS, _RUN = 40, 5  # in runs, so that a point keeps several rows
_MOST_SHUFFLED, _FINALISTS = 7, 5
_LENGTHS = {1e-3: "millimetres", 1e-2: "centimetres", 0.0254: "inches", 1e3: "a thousand times too small"}


class Misreading(NamedTuple):
    words: str
    order: list[int] | None = None  # the joint that each column holds
    joint_factors: Array | float = 1.0
    length_factor: float = 1.0

    def undone(self, data: Measurements) -> Measurements:
        q = data.q if self.order is None else data.q[:, np.argsort(self.order)]
        positions = None if data.positions is None else data.positions * self.length_factor
        return replace(data, q=q * self.joint_factors, positions=positions)

    def beside(self, other: "Misreading") -> "Misreading":
        """Both, for misreadings of units."""
        factors = self.joint_factors * other.joint_factors, self.length_factor * other.length_factor
        return Misreading(f"{self.words} and {other.words}", None, *factors)


def usual_miss(arm: Chain, anatomy: Anatomy, data: Measurements, roughly: bool = False) -> float:
    """Of the arm as it is drawn."""
    return float(np.median(data.guess(arm.fk(data.q), anatomy.size, roughly).misses))


def likeliest_misreading(
    arm: Chain, anatomy: Anatomy, data: Measurements, shuffles: bool = False
) -> tuple[Misreading, float]:
    """And how many times nearer the drawn arm comes without it. `shuffles` tries every order of joints."""
    rows = np.arange(len(data.q)) if data.point_of is None else np.argsort(data.point_of, kind="stable")
    data = data.some(rows[np.arange(len(rows)) // _RUN % math.ceil(len(rows) / _TRIED_ROWS) == 0])
    misreadings = [*_of_units(anatomy, data), *_of_signs(arm, data), *_in_orders(arm, _usual_orders(arm))]
    if shuffles and arm.dof <= _MOST_SHUFFLED:
        orders = _in_orders(arm, map(list, itertools.permutations(range(arm.dof))))
        misreadings += sorted(
            orders, key=lambda misreading: usual_miss(arm, anatomy, misreading.undone(data), True)
        )[:_FINALISTS]
    misses = [usual_miss(arm, anatomy, misreading.undone(data)) for misreading in misreadings]
    return misreadings[int(np.argmin(misses))], usual_miss(arm, anatomy, data) / (min(misses) + 1e-12)


def _of_units(anatomy: Anatomy, data: Measurements) -> list[Misreading]:
    largest = np.abs(data.q).max(axis=0)
    slides, misreadings = np.isin(range(len(largest)), list(anatomy.sliding)), []
    if (largest[~slides] > LIKE_DEGREES[0]).any():
        misreadings.append(
            Misreading("the joints' angles are degrees", None, np.where(slides, 1, math.pi / 180))
        )
    if (largest[slides] > anatomy.size).any():
        rails = Misreading("the sliding joints are in millimetres", None, np.where(slides, 1e-3, 1))
        misreadings += [rails, *(misreading.beside(rails) for misreading in misreadings)]
    if data.positions is None:
        return misreadings
    lengths = [
        Misreading(f"the positions are {words}", length_factor=factor) for factor, words in _LENGTHS.items()
    ]
    return [
        *misreadings,
        *lengths,
        *itertools.starmap(Misreading.beside, itertools.product(misreadings, lengths)),
    ]


def _of_signs(arm: Chain, data: Measurements) -> Iterator[Misreading]:
    if data.positions is not None:
        words = "the positions are mirrored, as by two swapped columns or a left-handed frame"
        yield Misreading(words, length_factor=-1)
    for name, signs in zip(arm.joint_names, 1 - 2 * np.eye(arm.dof), strict=True):
        yield Misreading(f"the joint {name!r} counts the other way", None, signs)


def _usual_orders(arm: Chain) -> Iterator[list[int]]:
    """Alphabetical, as some drivers publish them; backwards; shifted; and with two swapped."""
    joints = list(range(arm.dof))
    yield sorted(joints, key=arm.joint_names.__getitem__)
    yield joints[::-1]
    yield from (joints[shift:] + joints[:shift] for shift in joints[1:])
    for first, second in itertools.combinations(joints, 2):
        yield [{first: second, second: first}.get(joint, joint) for joint in joints]


def _in_orders(arm: Chain, orders: Iterator[list[int]]) -> Iterator[Misreading]:
    names = arm.joint_names
    for order in orders:
        if order != sorted(order):
            yield Misreading(
                f"the joints are in the order {', '.join(names[joint] for joint in order)}", order
            )
