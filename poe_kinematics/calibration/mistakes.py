"""Refusing rows that do not belong to the arm, and warning of a result that is doubtful."""

import math
import warnings
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import pdist

from poe_kinematics.calibration.first_guess import Guess
from poe_kinematics.calibration.fitting import Fit, fit_robustly
from poe_kinematics.calibration.linkage import DIRECTION, OFFSET, POSITION
from poe_kinematics.calibration.measurements import Measurements
from poe_kinematics.calibration.misreadings import Misreading, likeliest_misreading, usual_miss
from poe_kinematics.calibration.problem import Problem
from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError
from poe_kinematics.ik.anatomy import Anatomy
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
_CLEARLY = 3  # times: a misreading explains the rows if they then miss by so much less
_WORTH_A_FIT = 0.8
_IF = "the rows do not fit this arm as they are given. They do if "
_CAUSES = "Check the joints' order, signs and units, and that each row has its own measurement or label"


class Misfit(InputError):
    """The rows may have been misread."""


def check_first_guess(arm: Chain, anatomy: Anatomy, data: Measurements, guess: Guess) -> None:
    """A fit would bend the arm to meet what is plainly a misreading."""
    miss = float(np.median(guess.misses))
    if miss > _ABSURD * anatomy.size:
        _refuse_a_plain_misreading(arm, anatomy, data, *likeliest_misreading(arm, anatomy, data))
        _check_extent(arm, anatomy, data)
        return
    for (first, second), metres in data.distances.items():
        found = np.linalg.norm(guess.points[first] - guess.points[second])
        if abs(found - metres) > _ABSURD_SCALING * found + 5 * miss:
            raise InputError(
                f"the points {data.labels[first]!r} and {data.labels[second]!r} are about {found:.3g} m "
                f"apart, and not {metres:g} m; check that distance and its unit"
            )


def check_fit(
    arm: Chain, anatomy: Anatomy, problem: Problem, fit: Fit, after: Array, needed_rows: int
) -> None:
    """`after` holds the misses of the rows that were tested: (2, rows), in metres and radians."""
    if not after.size:
        raise InputError("the rows are too few: no point has two different configurations")
    miss, turn = after.mean(axis=1)
    moves, largest = _largest_correction(problem, fit.x, (DIRECTION, POSITION))
    positions, bad = replace(problem.data, rotations=None), np.count_nonzero(~fit.good)
    is_absurd = miss > _ABSURD * anatomy.size or turn > _ABSURD_TURN
    are_many_bad = bad > _MOST_BAD * len(fit.good)
    if miss > _DOUBTFUL * anatomy.size or largest > _LARGE or is_absurd or are_many_bad:
        misreading, gain = likeliest_misreading(arm, anatomy, problem.data)
        _refuse_a_plain_misreading(arm, anatomy, problem.data, misreading, gain)
        _refuse_a_hidden_misreading(arm, problem, fit, needed_rows, misreading, gain)

    if turn > _ABSURD_TURN and usual_miss(arm, anatomy, positions) < _ABSURD * anatomy.size:
        raise Misfit(
            f"the positions fit this arm, but the orientations miss by {math.degrees(turn):.0f}°. Check the "
            "order and the unit of their angles, or calibrate from the positions alone"
        )
    if is_absurd or largest > _ANOTHER_ARM:
        _refuse_a_plain_misreading(
            arm, anatomy, positions, *likeliest_misreading(arm, anatomy, positions, shuffles=True)
        )
        cause = (
            f"they still miss by {1e3 * miss:.0f} mm" if is_absurd else f"they need another, where {moves}"
        )
        raise Misfit(f"the rows do not fit this arm: {cause}. {_CAUSES}")
    _check_for_a_jump(problem, fit)
    if are_many_bad:
        raise InputError(
            f"{bad} of {len(fit.good)} rows disagree with the rest. Did the instrument, a point or the "
            "tool move, or are rows out of step or under the wrong label?"
        )
    _check_scale(arm, anatomy, problem, fit)


def warn_of_doubts(problem: Problem, fit: Fit, before: float, after: float) -> None:
    for kinds in (DIRECTION, POSITION), (OFFSET,):
        words, correction = _largest_correction(problem, fit.x, kinds)
        if correction > _LARGE:
            warnings.warn(f"{words}, which is a lot; is this the right robot?", stacklevel=4)
    if after > max(_WORSE * before, 1e-9 * problem.size):
        warnings.warn("on rows that were left out, the result is worse than the given arm", stacklevel=4)
    elif after > max(before / _WORSE, _DOUBTFUL * problem.size) and POSITION in problem.kinds:
        cause = f"the axes explain little, and the rows still miss by {1e3 * after:.2g} mm"
        warnings.warn(f"{cause}; look for noise, play, or something that moved", stacklevel=4)


def _check_for_a_jump(problem: Problem, fit: Fit) -> None:
    """When the instrument is knocked, too many rows are off to stand out as bad ones."""
    rows = np.flatnonzero(fit.good)
    # Errors of axes that are not fitted differ from one part of the workspace to the next as well.
    if len(rows) < _ENOUGH_FOR_A_JUMP or POSITION not in problem.kinds:
        return
    misses, count = problem.misses(fit.x)[:3, rows], len(rows)
    misses = misses - misses.mean(axis=1, keepdims=True)
    earlier = np.arange(1, count)
    jumps = np.linalg.norm(misses.cumsum(axis=1)[:, :-1], axis=0) * count / (earlier * (count - earlier))
    explained = jumps**2 * earlier * (count - earlier) / count
    at = explained.argmax()
    if explained[at] > (misses**2).sum() / 2 and jumps[at] > _DOUBTFUL * problem.size:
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
    """The wrong unit shows even beside another misreading."""
    if data.positions is not None:
        span = 2 * np.median(np.linalg.norm(data.positions - np.median(data.positions, axis=0), axis=1))
        if span > 5 * max(anatomy.size, np.ptp(arm.fk(data.q)[:, :3, 3], axis=0).max()):
            raise Misfit(
                f"the positions span {span:.3g} m, and the arm is {anatomy.size:.2g} m long; "
                "are they millimetres?"
            )


def _refuse_a_plain_misreading(
    arm: Chain, anatomy: Anatomy, data: Measurements, misreading: Misreading, gain: float
) -> None:
    if gain > _CLEARLY and usual_miss(arm, anatomy, misreading.undone(data)) < _ABSURD * anatomy.size:
        raise Misfit(_IF + misreading.words)


def _refuse_a_hidden_misreading(
    arm: Chain, problem: Problem, fit: Fit, needed_rows: int, misreading: Misreading, gain: float
) -> None:
    """One near the tool moves it no more than the arm's own errors do. Only a second fit shows it."""
    if (
        gain > _WORTH_A_FIT and abs(misreading.length_factor) == 1
    ):  # a shrunken arm would miss by less in any case
        data = misreading.undone(problem.data)
        other = Problem(
            problem.model, problem.size, data, data.guess(arm.fk(data.q), problem.size), problem.errors
        )
        if (fit.noise > _CLEARLY * fit_robustly(other, needed_rows).noise).any():
            raise Misfit(_IF + misreading.words)
