"""Refusing rows that do not belong to the arm, and finding the slip that would explain them."""

import itertools
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import pdist

from poe_kinematics.calibration.first_guess import Guess
from poe_kinematics.calibration.fitting import Fit
from poe_kinematics.calibration.linkage import DIRECTION, OFFSET, POSITION
from poe_kinematics.calibration.measurements import Measurements
from poe_kinematics.calibration.problem import Problem
from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError
from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.model.units import LIKE_DEGREES
from poe_kinematics.types import Array

# Misses, as shares of the arm's size.
_DOUBTFUL, _ABSURD = 0.001, 0.02
# Corrections, in radians or as shares of the arm's size.
_LARGE, _ANOTHER_ARM = 0.04, 0.2
_LARGE_SCALING, _ABSURD_SCALING = 0.01, 0.05
_ABSURD_TURN = math.radians(8)
_MOST_BAD = 0.25
_WORSE = 1.25  # times
_ENOUGH_FOR_A_JUMP = 20  # rows
_CLEARLY = 3  # times: a slip explains the rows if they then miss by so much less
_TRIED_ROWS, _MOST_SHUFFLED = 40, 7
_LENGTH_SLIPS = {
    1e-3: "the positions are millimetres",
    1e-2: "the positions are centimetres",
    0.0254: "the positions are inches",
    1e3: "the positions are a thousand times too small",
}
_CAUSES = "Check the joints' order, signs and units, and that each row has its own measurement or label"


class Misfit(InputError):
    """The rows may have been misread."""


def check_first_guess(arm: Chain, anatomy: Anatomy, data: Measurements, guess: Guess) -> None:
    """A fit would bend the arm to meet what is plainly a slip."""
    miss = float(np.median(guess.misses))
    if miss > _ABSURD * anatomy.size:
        _refuse_a_slip(arm, anatomy, data)
        _check_extent(arm, anatomy, data)
        return
    for (first, second), metres in data.distances.items():
        found = np.linalg.norm(guess.points[first] - guess.points[second])
        if abs(found - metres) > _ABSURD_SCALING * found + 5 * miss:
            raise InputError(
                f"the points {data.labels[first]!r} and {data.labels[second]!r} are about {found:.3g} m "
                f"apart, and not {metres:g} m; check that distance and its unit"
            )


def check_fit(arm: Chain, anatomy: Anatomy, problem: Problem, fit: Fit, before: Array, after: Array) -> None:
    """`before` and `after` hold the misses of the rows that were tested: (2, rows), in metres and radians."""
    if not after.size:
        raise InputError("the rows are too few: no point has two different configurations")
    miss, turn = after.mean(axis=1)
    moves, largest = _largest_correction(problem, fit.x, (DIRECTION, POSITION))
    zero, offset = _largest_correction(problem, fit.x, (OFFSET,))
    bad = np.flatnonzero(~fit.good)
    are_many_bad = len(bad) > _MOST_BAD * len(fit.good)
    if (
        miss > _DOUBTFUL * anatomy.size
        or max(largest, offset) > _LARGE
        or are_many_bad
        or turn > _ABSURD_TURN
    ):
        _refuse_a_slip(arm, anatomy, problem.data)

    positions = replace(problem.data, rotations=None)
    if turn > _ABSURD_TURN and _miss(arm, anatomy, positions) < _ABSURD * anatomy.size:
        raise Misfit(
            f"the positions fit this arm, but the orientations miss by {math.degrees(turn):.0f}°. Check the "
            "order and the unit of their angles, or calibrate from the positions alone"
        )
    if miss > _ABSURD * anatomy.size or turn > _ABSURD_TURN:
        _refuse_a_slip(arm, anatomy, positions, in_every_order=True)
        raise Misfit(f"the rows do not fit this arm: they still miss by {1e3 * miss:.0f} mm. {_CAUSES}")
    _check_for_a_jump(problem, fit)
    if are_many_bad:
        raise InputError(
            f"{len(bad)} of {len(fit.good)} rows disagree with the rest. Did the instrument, a point or the "
            "tool move, or are rows out of step or under the wrong label?"
        )
    _check_scale(arm, anatomy, problem, fit)
    if largest > _ANOTHER_ARM:
        _refuse_a_slip(arm, anatomy, problem.data, in_every_order=True)
        raise Misfit(f"the rows fit only another arm: {moves}. {_CAUSES}")
    for words, correction in (moves, largest), (zero, offset):
        if correction > _LARGE:
            warnings.warn(f"{words}, which is a lot; is this the right robot?", stacklevel=4)
    given = before[0].mean()
    if miss > max(_WORSE * given, 1e-9 * anatomy.size):
        warnings.warn("on rows that were left out, the result is worse than the given arm", stacklevel=4)
    elif miss > max(given / _WORSE, _DOUBTFUL * anatomy.size) and POSITION in problem.kinds:
        cause = f"the axes explain little, and the rows still miss by {1e3 * miss:.2g} mm"
        warnings.warn(f"{cause}; look for noise, play, or something that moved", stacklevel=4)


def _check_for_a_jump(problem: Problem, fit: Fit) -> None:
    """When the instrument is knocked, too many rows are off to stand out as bad ones."""
    rows = np.flatnonzero(fit.good)
    misses, count = problem.misses(fit.x)[:3, rows], len(rows)
    misses = misses - misses.mean(axis=1, keepdims=True)
    earlier = np.arange(1, count)
    jumps = np.linalg.norm(misses.cumsum(axis=1)[:, :-1], axis=0) * count / (earlier * (count - earlier))
    explained = jumps**2 * earlier * (count - earlier) / count
    at = explained.argmax()
    if (
        count >= _ENOUGH_FOR_A_JUMP
        and explained[at] > (misses**2).sum() / 2
        and jumps[at] > _DOUBTFUL * problem.size
    ):
        raise InputError(
            f"after the first {rows[at] + 1} rows, the measurements jump by about {1e3 * jumps[at]:.2g} mm. "
            "Did the instrument or the robot's base move? Calibrate from the rows on one side"
        )


def _largest_correction(problem: Problem, x: Array, kinds: tuple[str, ...]) -> tuple[str, float]:
    found = [("", 0.0)]
    for error, value in zip(problem.errors, np.abs(x), strict=False):
        if error.kind in kinds:
            turns, name = error.screw[:3].any(), problem.model.tip.axes[error.mount].name
            amount = f"{math.degrees(value):.1f}°" if turns else f"{1e3 * value:.0f} mm"
            words = f"the {error.kind} of {name!r} changes by {amount}"
            found.append((words, value if turns else 2 * value / problem.size))
    return max(found, key=lambda each: each[1])


def _check_scale(arm: Chain, anatomy: Anatomy, problem: Problem, fit: Fit) -> None:
    """Whatever error is in a known distance goes into the whole arm."""
    if not problem.data.distances:
        return
    misses = np.abs(problem.distance_misses(fit.x)[0])
    if misses.max() > 5 * fit.noise[0] + 1e-6 * anatomy.size:
        first, second = (problem.data.labels[end] for end in list(problem.data.distances)[misses.argmax()])
        raise InputError(
            f"the distance from {first!r} to {second!r} contradicts the rows or the other distances"
        )
    if POSITION not in problem.kinds:
        return
    tools = arm.fk(anatomy.postures) @ problem.T_tip_tool(fit.x), problem.tool_poses(fit.x, anatomy.postures)
    given, corrected = (pdist(poses[:, :3, 3]) for poses in tools)
    ratio = given @ corrected / (given @ given)
    if np.linalg.norm(corrected - ratio * given) > abs(ratio - 1) * np.linalg.norm(given):
        return  # the arm has changed more in shape than in size
    cause = (
        f"the known distances make the whole arm {abs(ratio - 1):.1%} {'larger' if ratio > 1 else 'smaller'}"
    )
    if abs(ratio - 1) > _ABSURD_SCALING:
        raise InputError(f"{cause}; measure them again, or leave them out")
    if abs(ratio - 1) > _LARGE_SCALING:
        warnings.warn(f"{cause}; if they may be off by that much, leave them out", stacklevel=5)


def _check_extent(arm: Chain, anatomy: Anatomy, data: Measurements) -> None:
    """The wrong unit shows even beside another slip."""
    if data.positions is not None:
        span = 2 * np.median(np.linalg.norm(data.positions - np.median(data.positions, axis=0), axis=1))
        if span > 5 * max(anatomy.size, np.ptp(arm.fk(data.q)[:, :3, 3], axis=0).max()):
            raise Misfit(
                f"the positions span {span:.3g} m, and the arm is {anatomy.size:.2g} m long; "
                "are they millimetres?"
            )


def _refuse_a_slip(arm: Chain, anatomy: Anatomy, data: Measurements, in_every_order: bool = False) -> None:
    rows = np.arange(len(data.q)) if data.point_of is None else np.argsort(data.point_of, kind="stable")
    # Runs of rows, so that a point keeps several.
    data = data.some(rows[np.arange(len(rows)) // 5 % math.ceil(len(rows) / _TRIED_ROWS) == 0])
    enough = min(_miss(arm, anatomy, data) / _CLEARLY, _ABSURD * anatomy.size)
    slips = _orders(arm, data, _all_orders(arm.dof)) if in_every_order else _usual_slips(arm, anatomy, data)
    least, words = min(
        ((_miss(arm, anatomy, mended), words) for words, mended in slips), default=(math.inf, "")
    )
    if least < enough:
        raise Misfit(f"the rows do not fit this arm as they are given. They do if {words}")


def _miss(arm: Chain, anatomy: Anatomy, data: Measurements) -> float:
    """Of the arm as it is drawn."""
    return float(np.median(data.guess(arm.fk(data.q), anatomy.size).misses))


def _usual_slips(arm: Chain, anatomy: Anatomy, data: Measurements) -> Iterator[tuple[str, Measurements]]:
    """Each in words, and the rows without it."""
    slides, largest = np.isin(range(arm.dof), list(anatomy.sliding)), np.abs(data.q).max(axis=0)
    in_joint_units: list[tuple[list[str], Measurements]] = [([], data)]
    for words, factors, is_likely in (
        (
            "the joints' angles are degrees",
            np.where(slides, 1, math.pi / 180),
            ~slides & (largest > LIKE_DEGREES[0]),
        ),
        (
            "the sliding joints are in millimetres",
            np.where(slides, 1e-3, 1),
            slides & (largest > anatomy.size),
        ),
    ):
        if is_likely.any():
            in_joint_units += [
                ([*said, words], replace(rows, q=rows.q * factors)) for said, rows in in_joint_units
            ]
    for said, rows in in_joint_units:
        if said:
            yield " and ".join(said), rows
        if rows.positions is not None:
            for factor, words in _LENGTH_SLIPS.items():
                yield " and ".join([*said, words]), replace(rows, positions=rows.positions * factor)

    if data.positions is not None:
        words = "the positions are mirrored, as by two swapped columns or a left-handed frame"
        yield words, replace(data, positions=-data.positions)
    for joint, name in enumerate(arm.joint_names):
        signs = np.where(np.arange(arm.dof) == joint, -1, 1)
        yield f"the joint {name!r} counts the other way", replace(data, q=data.q * signs)
    yield from _orders(arm, data, _usual_orders(arm.joint_names))


def _usual_orders(names: tuple[str, ...]) -> Iterator[list[int]]:
    """Alphabetical, as some drivers publish them; backwards; shifted; and with two swapped."""
    joints = list(range(len(names)))
    yield sorted(joints, key=names.__getitem__)
    yield joints[::-1]
    yield from (joints[shift:] + joints[:shift] for shift in joints[1:])
    for first, second in itertools.combinations(joints, 2):
        yield [{first: second, second: first}.get(joint, joint) for joint in joints]


def _all_orders(count: int) -> Iterator[list[int]]:
    return map(list, itertools.permutations(range(count)) if count <= _MOST_SHUFFLED else ())


def _orders(
    arm: Chain, data: Measurements, orders: Iterator[list[int]]
) -> Iterator[tuple[str, Measurements]]:
    """An order lists the joint that each column holds."""
    for order in orders:
        names = ", ".join(arm.joint_names[joint] for joint in order)
        yield f"the joints are in the order {names}", replace(data, q=data.q[:, np.argsort(order)])
