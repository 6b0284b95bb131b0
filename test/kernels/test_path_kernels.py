"""The kernels of trajectories, against SciPy."""

import numpy as np
import pytest
from scipy.interpolate import PPoly
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from arms import assert_close, pose
from poe_kinematics.kernels.motion.fastest import fastest_squared_rates
from poe_kinematics.kernels.motion.gaps import gaps, moved_by
from poe_kinematics.kernels.motion.outline import outline
from poe_kinematics.kernels.motion.piecewise import evaluate, subdivided


def test_piecewise_polynomials_in_any_order_and_beyond_their_ends(rng):
    knots, coefficients = np.sort(rng.uniform(0, 1, 12)), rng.normal(size=(4, 11, 3))
    places = np.r_[rng.uniform(-0.5, 1.5, 200), knots]
    assert_close(evaluate(knots, coefficients, places), PPoly(coefficients[::-1], knots)(places))


def test_spans_are_cut_into_equal_parts():
    assert_close(subdivided(np.array([0.0, 1, 4]), [2, 3]), [0, 0.5, 1, 2, 3, 4])
    assert_close(subdivided(np.array([0.0, 1, 4]), 2), [0, 0.5, 1, 2.5, 4])


def test_gaps_are_the_shortest_turn_and_the_shift(rng):
    origins, targets = (np.array([pose(*rng.normal(size=(2, 3))) for _ in range(50)]) for _ in range(2))
    turns = Rotation.from_matrix(targets[:, :3, :3]) * Rotation.from_matrix(origins[:, :3, :3]).inv()
    shifts = (targets - origins)[:, :3, 3]
    assert_close(gaps(origins, targets, "pose"), np.c_[turns.as_rotvec(), shifts])
    assert_close(gaps(origins, targets, "position"), np.c_[0 * shifts, shifts])
    assert_close(moved_by(origins, gaps(origins, targets, "pose")), targets)

    tilts = gaps(origins, targets, "axis")
    assert_close(moved_by(origins, tilts)[:, :, 2:], targets[:, :, 2:])
    assert_close((tilts[:, :3] * origins[:, :3, 2]).sum(axis=1), 0)


def test_an_axis_can_be_turned_right_round():
    up, down = np.eye(4)[None], np.diag([1.0, -1, -1, 1])[None]
    assert_close(moved_by(up, gaps(up, down, "axis"))[:, :, 2], down[:, :, 2])


def test_an_outline_keeps_corners_and_reversals_but_no_noise(rng):
    corners = np.array([[0, 0], [1, 0], [0.4, 0], [0.4, 1]]) @ np.eye(2, 6)
    points = np.column_stack([np.interp(np.arange(31) / 10, range(4), column) for column in corners.T])
    assert outline(points + rng.uniform(-1e-3, 1e-3, points.shape), 0.01) == [0, 10, 20, 30]


@pytest.mark.parametrize("dof", [1, 3, 7])
def test_the_timing_is_within_the_limits_and_as_fast_as_a_linear_programs(dof, rng):
    knots = np.sort(np.linspace(0, 1, 120) + rng.uniform(-0.002, 0.002, 120))
    slopes = 1.2 + np.sin(rng.uniform(2, 9, dof) * knots[:, None] + rng.uniform(0, 6, dof))
    limits, ceilings = rng.uniform(0.5, 3, dof), np.full(120, 0.3)
    ours = fastest_squared_rates(knots, slopes, limits, ceilings)

    # Row by row, q̈ = q' s̈ + q'' ṡ² at each end of each span, as a share of the limit.
    spans, picks = np.diff(knots)[:, None], np.eye(120)
    gains, bends = np.diff(picks, axis=0) / (2 * spans), np.diff(slopes, axis=0) / spans
    rows = np.vstack(
        [
            (slopes[end, [joint]].reshape(-1, 1) * gains + bends[:, [joint]] * picks[end]) / limits[joint]
            for joint in range(dof)
            for end in (slice(-1), slice(1, None))
        ]
    )
    bounds = [(0, 0), *[(0, 0.3)] * 118, (0, 0)]
    best = linprog(-np.ones(120), np.vstack([rows, -rows]), np.ones(2 * len(rows)), bounds=bounds).x

    def duration(x):
        return (2 * spans[:, 0] / (np.sqrt(x[:-1]) + np.sqrt(x[1:]))).sum()

    assert np.abs(rows @ ours).max() < 1 + 1e-9 and np.all(ours <= ceilings) and not ours[[0, -1]].any()
    assert duration(ours) < 1.001 * duration(best)
