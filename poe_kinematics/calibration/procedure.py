"""A calibration from start to end: check the rows, guess, fit, test on rows left out, and judge."""

from collections.abc import Iterable, Mapping

import numpy as np

from poe_kinematics.calibration import coverage, mistakes
from poe_kinematics.calibration.determined import determinable
from poe_kinematics.calibration.fitting import fit_plainly, fit_robustly, left_out_misses
from poe_kinematics.calibration.linkage import (
    DIRECTION,
    FRAME,
    OF_JOINTS,
    OFFSET,
    POSITION,
    TOOL,
    TOOL_TURN,
    Error,
    possible_errors,
)
from poe_kinematics.calibration.measurements import (
    Label,
    Measurements,
    at_points,
    from_an_instrument,
    joint_rows,
)
from poe_kinematics.calibration.problem import Problem
from poe_kinematics.calibration.result import Calibration, Details
from poe_kinematics.calibration.undetermined import in_words
from poe_kinematics.chain import Chain, as_chain
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.anatomy import anatomy_of
from poe_kinematics.model.articulated import model_of
from poe_kinematics.types import Joints, Poses

_ONLY = {"offsets": (OFFSET,), "tool": ()}


def calibrate(arm: Chain, q: Joints, measured: Poses, *, only: str | None = None) -> Calibration:
    """From (N, n) joint values, and (N, 3) positions or (N, 4, 4) poses, measured in any one fixed frame.

    only: "offsets" fits the joints' zeros but not their axes, and "tool" leaves the joints alone.
    Rows that cannot give a sound arm raise an InputError that names the cause.
    """
    return _calibration(arm, from_an_instrument(joint_rows(as_chain(arm), q), measured), only)


def calibrate_at_points(
    arm: Chain,
    q: Joints,
    labels: Iterable[Label],
    distances: Mapping[tuple[Label, Label], float] | None = None,
    *,
    only: str | None = None,
) -> Calibration:
    """From (N, n) joint values at which the tool rested at a few fixed points. A row's label names its point.

    distances: {(label, label): metres}. With none, the arm keeps its scale. `only` is as in calibrate.
    """
    return _calibration(
        arm, at_points(joint_rows(as_chain(arm), q), labels, {} if distances is None else distances), only
    )


def _calibration(arm: Chain, data: Measurements, only: str | None) -> Calibration:
    if only not in (None, *_ONLY):
        raise InputError(f"only: {unknown_name('choice', only, _ONLY)}, or leave it out")
    model = model_of(arm)
    size = (anatomy := anatomy_of(model)).size
    left_alone = set(OF_JOINTS).difference(_ONLY[only]) if only else set()
    wanted = [error for error in possible_errors(model, size) if error.kind not in left_alone]
    ideal = determinable(model, anatomy, data, wanted)
    needed = coverage.needed_rows(data, ideal)
    folds = coverage.checked_folds(data, anatomy, needed)
    coverage.warn_of_lone_points(data)

    guess = data.guess(arm.fk(data.q), size)
    mistakes.check_first_guess(arm, anatomy, data, guess)
    still = coverage.still_axes(model, anatomy, data.q)
    errors = [error for error in wanted if _can_show(error, data, still)]
    problem = Problem(model, size, data, guess, errors)
    fit = fit_robustly(problem, needed)
    after = left_out_misses(problem, fit, folds)

    # The given arm gets the frame and the tool as well, so that the gain is that of the joints alone.
    fair = (FRAME,) if only == "tool" else (FRAME, TOOL, TOOL_TURN)
    plain = Problem(model, size, data.without_distances(), guess, [e for e in errors if e.kind in fair])
    before = left_out_misses(plain, fit_plainly(plain, fit.good), folds)

    tested = fit.good & coverage.can_be_tested(data, folds, fit.good)
    before[:, fit.good & ~tested] = after[:, fit.good & ~tested] = np.nan
    mistakes.check_fit(arm, anatomy, problem, fit, after[:, tested], needed)
    mean_before, mean_after = float(before[0, tested].mean()), float(after[0, tested].mean())
    coverage.check_extrapolation(problem, anatomy, fit, mean_after)
    mistakes.warn_of_doubts(problem, fit, mean_before, mean_after)

    mounts = problem.mounts(fit.x)
    T_world_base, mounts[0] = guess.T_world_base @ mounts[0], np.eye(4)
    return Calibration(
        T_world_base,
        problem.T_tip_tool(fit.x),
        mean_before,
        mean_after,
        tuple(np.flatnonzero(~fit.good).tolist()),
        in_words(fit.directions, ideal, still),
        dict(zip(data.labels, problem.points(fit.x), strict=True)),
        Details(model, size, mounts[:-1], before, after, data.rotations is not None),
    )


def _can_show(error: Error, data: Measurements, still: set[int]) -> bool:
    if error.kind == FRAME:
        return data.positions is not None
    if error.kind == TOOL_TURN:
        return data.rotations is not None
    return error.kind not in (DIRECTION, POSITION) or error.mount not in still
