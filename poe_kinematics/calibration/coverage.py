"""Whether the rows are enough, and different enough."""

import math
import warnings

import numpy as np

from poe_kinematics.calibration.determined import Directions
from poe_kinematics.calibration.fitting import FOLDS, Fit, uncertainty
from poe_kinematics.calibration.linkage import FRAME
from poe_kinematics.calibration.measurements import Measurements
from poe_kinematics.calibration.problem import Problem, problem_at
from poe_kinematics.errors import InputError
from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array, Indices, Mask

_FEWEST_ROWS = 4
_SAME, _HARDLY = 0.02, 0.15  # radians, or shares of a fifth of the arm's size
_SURVEYED = 32
_TOO_DOUBTFUL = 0.01  # of the arm's size
_ADVICE = "Record configurations that differ widely in every joint"


def needed_rows(data: Measurements, ideal: Directions) -> int:
    """A third more numbers than unknowns, since some rows are left out for the test."""
    unknowns, width = ideal.columns.shape[1], 6
    if data.rotations is None:
        unknowns, width = unknowns - 3, 3
    if data.point_of is not None:
        unknowns += 3 * len(data.labels) - 6
    return max(_FEWEST_ROWS, math.ceil(4 * unknowns / (3 * width)))


def checked_folds(data: Measurements, anatomy: Anatomy, needed: int) -> Indices:
    """The fold of each row. A configuration's repeats share one, or they would vouch for each other."""
    if len(data.q) < needed:
        raise InputError(
            f"{len(data.q)} rows are too few: this fit needs {needed}, and gains from several times as many"
        )
    q = data.q / _joint_units(anatomy)
    if np.ptp(q, axis=0).max() < _HARDLY:
        raise InputError(
            f"the rows are all alike: no joint moves by {math.degrees(_HARDLY):.0f}°. {_ADVICE}. "
            "Or were radians read as degrees?"
        )
    cells = np.floor(q / _SAME + 0.382)  # so that no round value lies on an edge
    _, firsts, configuration_of = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    if len(firsts) < needed:
        raise InputError(
            f"the rows are too alike: they hold {len(firsts)} different configurations, and this fit needs "
            f"{needed}. {_ADVICE}"
        )
    order = np.random.default_rng(0).permutation(len(firsts))
    if data.point_of is not None:  # each point's rows are dealt out over the folds
        order = order[np.argsort(data.point_of[firsts[order]], kind="stable")]
    return (np.argsort(order) % FOLDS)[configuration_of.ravel()]


def still_axes(model: Model, anatomy: Anatomy, q: Array) -> set[int]:
    ranges = np.ptp(q, axis=0) / _joint_units(anatomy)
    return {
        index
        for index, axis in enumerate(model.tip.axes)
        if abs(axis.multiplier) * ranges[axis.joint] < _SAME
    }


def can_be_tested(data: Measurements, folds: Indices, good: Mask) -> Mask:
    """A row at a point is tested against where the other folds put that point."""
    if data.point_of is None:
        return good
    is_in = np.zeros((len(data.labels), FOLDS), bool)
    is_in[data.point_of[good], folds[good]] = True
    return (is_in.sum(axis=1) > 1)[data.point_of]


def warn_of_lone_points(data: Measurements) -> None:
    counts = [] if data.point_of is None else np.bincount(data.point_of).tolist()
    if lone := [repr(label) for label, count in zip(data.labels, counts, strict=True) if count == 1]:
        warnings.warn(
            f"a point with one row tells nothing; is {' or '.join(lone[:5])} misspelt?", stacklevel=4
        )


def check_extrapolation(problem: Problem, anatomy: Anatomy, fit: Fit, after: float) -> None:
    """Rows that are left out lie among the others, so they say nothing of the rest of the workspace."""
    doubt = _uncertainty_elsewhere(problem, anatomy, fit)
    figures = f"the tool may be off by some {1e3 * doubt:.3g} mm, against {1e3 * after:.3g} mm near them"
    if doubt > max(_TOO_DOUBTFUL * problem.size, 3 * after):
        raise InputError(f"the rows are too alike: away from them, {figures}. {_ADVICE}")
    if doubt > max(_TOO_DOUBTFUL / 100 * problem.size, 3 * after):
        warnings.warn(f"away from the rows, {figures}. {_ADVICE}", stacklevel=4)


def _uncertainty_elsewhere(problem: Problem, anatomy: Anatomy, fit: Fit) -> float:
    """The miss to expect all over the joints' ranges, from the noise and from what was left as it was."""
    limits = np.array([(joint.lower, joint.upper) for joint in problem.model.joints]).T
    middle, half = np.median(problem.data.q, axis=0), math.pi * _joint_units(anatomy)
    lower, upper = np.clip(limits, middle - half, middle + half)
    q = np.random.default_rng(0).uniform(lower, upper, (_SURVEYED, len(middle)))
    count = len(problem.errors)
    survey = problem_at(problem.model, problem.size, Measurements(q, np.zeros((len(q), 3))), problem.errors)
    J = survey.jacobian(fit.x[:count]).reshape(count, -1).T * ~problem.of_kind([FRAME])[:count]

    # To move or to turn the whole arm is no miss, and nor is to scale it where the scale is kept.
    tips = survey.misses(fit.x[:count])
    harmless = [np.repeat(axis, len(q)) for axis in np.eye(3)] + [tips.ravel()] * problem.is_scale_free
    harmless += [np.cross(axis, tips, axis=0).ravel() for axis in np.eye(3)]
    J = J - (whole := np.linalg.qr(np.transpose(harmless))[0]) @ (whole.T @ J)

    return float(np.linalg.norm(J @ uncertainty(problem, fit)[:count]) / math.sqrt(len(q)))


def _joint_units(anatomy: Anatomy) -> Array:
    """What counts as much as a radian."""
    return np.array(
        [anatomy.size / 5 if j in anatomy.sliding else 1 for j in range(anatomy.postures.shape[1])]
    )
