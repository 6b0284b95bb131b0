"""Fitting, in rounds. Each takes the noise and the bad rows from the last, and fits what they leave clear."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from poe_kinematics.calibration.determined import Directions, determined_directions, triangular_factor
from poe_kinematics.calibration.problem import Problem
from poe_kinematics.types import Array, Indices, Mask

FOLDS = 5
_MOST_ROUNDS, _MOST_STEPS = 12, 25
_SETTLED = 0.15  # the share by which the noise changes in a round
_SUSPECT, _CLEARLY_SUSPECT, _BAD = 2.5, 3.5, 6.0  # in medians of the misses
# Errors that are not yet fitted pass for noise, and bad rows cover for each other. So the first stage also
# takes on faint directions, and leaves out every suspect row. The second undoes what was not called for.
_STAGES = (5.0, _SUSPECT), (1.0, _BAD)
_NEVER_BAD = 1e-7  # of the arm's size: such a miss is rounding
_LEAST_NOISE, _FIRST_NOISE = 1e-12, 1e-3  # radians, or shares of the arm's size
_LEAST_SPREAD = 0.02


@dataclass(frozen=True, eq=False)
class Fit:
    x: Array
    good: Mask  # the rows that it rests on
    noise: Array  # (width,): the standard deviation of each part of a miss
    spread: float  # how large this arm's errors prove to be, as a share of the plausible
    directions: Directions


def fit_robustly(problem: Problem, needed_rows: int) -> Fit:
    sizes = problem.sizes_of_misses(problem.start)
    good = _within(sizes[0], _SUSPECT, needed_rows) & ~_is_turned_away(sizes[1])
    # The first misses are the arm's errors, and not noise.
    noise = np.minimum(_noise(problem, problem.start, good, 0), _FIRST_NOISE * _units(problem))
    x, spread = problem.start, 1.0
    for boldness, medians in _STAGES:
        for _ in range(_MOST_ROUNDS):
            J = problem.jacobian(x)
            directions = _directions(problem, x, J, good, noise / boldness / max(spread, 1))
            fit = Fit(directions.nearest(x), good, noise, spread, directions)
            fit = replace(fit, x=(x := solve(problem, fit, good)))

            scores, used = _studentised_residuals(problem, fit, J)
            noise, spread = _noise(problem, x, good, used), _spread(fit)
            allowance = 1 + 10 / max(problem.width * good.sum() - used, 1)  # few rows tell the noise poorly
            good = _agreeing(problem, x, scores, medians * allowance, needed_rows)
            # Rows near the limit come and go, and the first stage does not wait for those.
            matters = (scores > _CLEARLY_SUSPECT * np.median(scores)) | (medians == _BAD)
            if np.abs(np.log(noise / fit.noise)).max() < _SETTLED and (good == fit.good)[matters].all():
                break
        good = _agreeing(problem, x, scores, _BAD * allowance, needed_rows)
    return fit


def fit_plainly(problem: Problem, good: Mask) -> Fit:
    """For the frame and the tool alone, on rows that have been judged."""
    x = problem.start
    noise = _noise(problem, x, good, 0)
    # The arm's errors are not noise, and do not hide the tool.
    least = np.minimum(noise, _FIRST_NOISE * _units(problem))
    fit = Fit(x, good, noise, 1.0, _directions(problem, x, problem.jacobian(x), good, least))
    return replace(fit, x=solve(problem, fit, good))


def left_out_misses(problem: Problem, fit: Fit, fold_of: Indices) -> Array:
    """(2, N): each row's miss, in metres and radians, after fitting again without its fold."""
    sizes = problem.sizes_of_misses(fit.x)
    for fold in range(FOLDS):
        if (left_out := (fold_of == fold) & fit.good).any():
            x = solve(problem, fit, fit.good & ~left_out)
            sizes[:, left_out] = problem.sizes_of_misses(x)[:, left_out]
    return sizes


def solve(problem: Problem, fit: Fit, rows: Mask) -> Array:
    """From fit.x, along the determined directions alone."""
    basis, unit = fit.directions.basis, fit.noise[0] / problem.size  # MINPACK's first step suits sizes near 1
    weights, prior = unit * rows / fit.noise[:, None], unit * _prior(fit)
    distance_weight = unit * _distance_weight(rows, fit.noise)

    def residuals(step: Array) -> Array:
        x = fit.x + basis @ step
        parts = (
            (weights * problem.misses(x)).ravel(),
            distance_weight * problem.distance_misses(x)[0],
            prior @ x,
        )
        return np.concatenate(parts)

    def jacobian(step: Array) -> Array:
        x = fit.x + basis @ step
        J = problem.jacobian(x, basis)
        J *= weights
        others = basis.T @ np.hstack([distance_weight * problem.distance_misses(x)[1], prior.T])
        return np.vstack([J.reshape(len(J), -1).T, others.T])

    start = np.zeros(basis.shape[1])
    found = least_squares(
        residuals, start, jacobian, method="lm", x_scale="jac", ftol=1e-4, max_nfev=_MOST_STEPS
    )
    return fit.x + basis @ found.x


def uncertainty(problem: Problem, fit: Fit) -> Array:
    """The L for which L Lᵀ is the covariance of x. What the rows do not show is as uncertain as it was."""
    sizes = problem.plausible * np.where(problem.of_joints, fit.spread, 1)
    J = _in_noise(problem, fit.x, problem.jacobian(fit.x), fit.good, fit.noise).T * sizes
    return sizes[:, None] * np.linalg.inv(triangular_factor(np.vstack([J, np.eye(len(sizes))])))


def _in_noise(problem: Problem, x: Array, J: Array, rows: Mask, noise: Array) -> Array:
    """The derivatives of these rows and of the distances, in units of their noise."""
    J = (J[:, :, rows] / noise[:, None]).reshape(len(x), -1)
    return np.hstack([J, _distance_weight(rows, noise) * problem.distance_misses(x)[1]])


def _prior(fit: Fit) -> Array:
    """Rows that draw the joints' errors towards zero, so that few and noisy rows do not overshoot."""
    return fit.directions.of_joints / fit.spread


def _distance_weight(rows: Mask, noise: Array) -> float:
    """A known distance weighs as much as all the rows together."""
    return float(np.sqrt(rows.sum()) / noise[0])


def _directions(problem: Problem, x: Array, J: Array, good: Mask, noise: Array) -> Directions:
    # Scaling the arm and the points scales the misses, so the misses are the derivative by the scale.
    by_scale = problem.misses(x)[:, good].ravel() if problem.is_scale_free else None
    return determined_directions(problem, _in_noise(problem, x, J, good, noise), int(good.sum()), by_scale)


def _studentised_residuals(problem: Problem, fit: Fit, J: Array) -> tuple[Array, float]:
    """Each row's miss beside what the other rows lead one to expect; and how many numbers the fit uses up.

    A row that is in the fit draws it near, by its leverage H. For a row that is not, H adds to the doubt.
    """
    basis = fit.directions.basis
    R = triangular_factor(
        np.hstack([_in_noise(problem, fit.x, J, fit.good, fit.noise), _prior(fit).T]).T @ basis
    )
    Q = np.tensordot(basis @ np.linalg.inv(R), J, (0, 0)) / fit.noise[:, None]
    H = np.einsum("kin,kjn->nij", Q, Q)
    doubt = (1 + 1e-6) * np.eye(problem.width) + np.where(fit.good, -1, 1)[:, None, None] * H
    misses = (problem.misses(fit.x) / fit.noise[:, None]).T[:, :, None]
    squares = (misses * np.linalg.solve(doubt, misses)).sum(axis=(1, 2))
    return np.sqrt(np.abs(squares)), float(H[fit.good].trace(axis1=1, axis2=2).sum())


def _agreeing(problem: Problem, x: Array, scores: Array, medians: float, needed_rows: int) -> Mask:
    distances, angles = problem.sizes_of_misses(x)
    is_exact = (distances < _NEVER_BAD * problem.size) & (angles < _NEVER_BAD)
    return (is_exact | _within(scores, medians, needed_rows)) & ~_is_turned_away(angles)


def _within(scores: Array, medians: float, needed_rows: int) -> Mask:
    return scores <= max(medians * np.median(scores), np.sort(scores)[needed_rows - 1])


def _is_turned_away(angles: Array) -> Mask:
    return angles > max(1.0, _BAD * np.median(angles))


def _units(problem: Problem) -> Array:
    return np.repeat([problem.size, 1.0], 3)[: problem.width]


def _noise(problem: Problem, x: Array, good: Mask, used: float) -> Array:
    squares = (problem.misses(x)[:, good] ** 2).reshape(-1, 3 * good.sum())
    variances = squares.mean(axis=1) * squares.size / max(squares.size - used, 1)
    shares = np.repeat(np.sqrt(variances), 3) / _units(problem)
    # Neither the positions nor the orientations may drown the others in rounding.
    return np.maximum(shares, max(1e-4 * shares.max(), _LEAST_NOISE)) * _units(problem)


def _spread(fit: Fit) -> float:
    errors = fit.directions.of_joints @ fit.x
    return max(float(np.sqrt(np.mean(errors**2))), _LEAST_SPREAD) if len(errors) else 1.0
