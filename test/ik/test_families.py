"""Seeded property tests: every solution, on random arms of every family. See arms.random_arm."""

import itertools

import numpy as np
import pytest
from scipy.optimize import least_squares

from arms import (
    X,
    Y,
    Z,
    apart,
    assert_complete,
    bent,
    configured,
    pose,
    random_arm,
    reaches,
    reference_fk,
    sample,
    sliding,
    turning,
)
from poe_kinematics import Chain

PIEPER = ["mmmRRR", "RmmmRR", "RRmmmR", "RRRmmm", "Rppmmm"]
PARALLEL = ["pppRRR", "RpppRR", "RRpppR", "RRRppp", "Rpppmm"]
PRISMATIC = ["RRPmmm", "PRRmmm", "RPRmmm", "PPRmmm", "PPPmmm", "PPPRRR", "RppsRR", "RspsRR", "PpppRR"]
GENERAL = ["RRRRRR", "mmRRRR", "RppRRR", "RRPRRR", "PRRRRR"]
SHORT = ["R", "P", "pp", "ppp", "RRR", "PPP", "PPPR", "ppPp", "RRRR", "Rppp", "RRRmm", "RppRR", "RRRRR"]


@pytest.mark.parametrize("layout", PIEPER + PARALLEL + PRISMATIC + GENERAL + SHORT)
def test_the_analytic_candidates_hold_every_solution(layout, rng):
    for _ in range(4):
        arm = random_arm(layout, rng)
        for q in sample(arm, rng, 25):
            assert_complete(arm, q, sample(arm, rng), method="analytic")


@pytest.mark.parametrize(
    ("layout", "goal"),
    [
        *((layout, "position") for layout in ["pp", "RR", "RRR", "Rpp", "mmR", "RRP", "PRR", "RPR", "PPP"]),
        *((layout, "axis") for layout in ["RRR", "RRRR", "Rpppm", "RRRRR"]),
    ],
)
def test_position_and_axis_goals(layout, goal, rng):
    for _ in range(4):
        arm = random_arm(layout, rng)
        for q in sample(arm, rng, 25):
            assert_complete(arm, q, sample(arm, rng), goal, method="analytic")


def test_a_root_of_the_quartic_at_half_a_turn(rng):
    arm = random_arm("RRR", rng)
    for q in itertools.product([np.pi, np.pi / 2, 0], repeat=3):
        assert_complete(arm, np.array(q), goal="position", method="analytic")


@pytest.mark.parametrize("layout", ["RRRRRR", "RRRmmm", "RpppRR"])
def test_random_restarts_find_nothing_more(layout, rng):
    arm = random_arm(layout, rng)
    for q in sample(arm, rng, 3):
        target, found = reference_fk(arm, q), 0
        rows = arm.ik_all(target)
        for start in sample(arm, rng, 40):
            fit = least_squares(lambda q, T: (arm.fk(q) - T).ravel(), start, method="lm", args=(target,))
            if fit.cost < 1e-18:
                found += 1
                assert apart(rows, fit.x).min() < 1e-6
        assert found > 0
        assert len(rows) % 2 == 0


def offset_wrist():
    """Neighbouring axes all meet or are parallel, which defeats most cuts, but no three do."""
    points = np.array([[0, 0, 0], [0, 0, 0], [0, 0, 0.7], [0, 0, 0.7], [0.55, 0, 0.7], [0.55, -0.15, 0.7]])
    return Chain.from_screws(list(map(turning, [Z, Y, Y, X, Y, X], points)), pose([0.7, -0.15, 0.7]))


def test_an_arm_with_sixteen_solutions(rng):
    arm = offset_wrist()
    assert max(len(assert_complete(arm, q)) for q in sample(arm, rng, 500)) == 16


def test_symmetric_poses_at_which_solutions_share_angles(rng):
    screws = offset_wrist().screws.copy()
    screws[5] = turning(X, [0.55, 0, 0.78])
    for arm in offset_wrist(), Chain.from_screws(screws, pose([0.7, 0, 0.78])):
        for q in rng.integers(-1, 3, (300, 6)) * np.pi / 2:
            if np.linalg.svd(arm.jacobian(q))[1][-1] > 1e-3:
                assert_complete(arm, q, sample(arm, rng))


def test_a_tool_that_points_straight_down(rng):
    """Axes 1 and 6 are then parallel, a special geometry that the arm itself does not have."""
    arm = offset_wrist()
    for q1, q2, q3, q6 in rng.uniform(-1.5, 1.5, (50, 4)):
        assert_complete(arm, np.array([q1, q2, q3, 0, np.pi / 2 - q2 - q3, q6]))


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900"])
@pytest.mark.parametrize("deviation", 10.0 ** np.arange(-9, -1))
def test_nearly_special_arms_lose_no_branch(name, deviation, rng):
    arm = bent(configured(name), deviation, rng)
    rows = sample(arm, rng, 100)
    rows[50:, 4] = rng.choice([-1, 1], 50) * 10 ** rng.uniform(-3, -1, 50)  # where extra branches appear
    for q in rows:
        assert_complete(arm, q, tolerance=1e-7)


def test_the_stanford_arm(rng):
    wrist = [turning(axis, [0, 0.15, 0.4]) for axis in (Z, Y, Z)]
    limits = [(-3, 3), (-3, 3), (0.1, 1), *[(-np.pi, np.pi)] * 3]
    arm = Chain.from_screws([turning(Z), turning(Y, 0.4 * Z), sliding(Z), *wrist], pose(Z), limits=limits)
    assert arm.family.startswith("RRPRRR, spherical wrist")
    assert max(len(assert_complete(arm, q, method="analytic")) for q in sample(arm, rng, 100)) == 4


@pytest.mark.parametrize("layout", ["RHRRHR", "PRRRRP"])
def test_a_search_serves_what_has_no_analytic_solution(layout, rng):
    arm = random_arm(layout, rng)
    for q in sample(arm, rng, 30):
        target = reference_fk(arm, q)
        assert reaches(arm, arm.ik(target, sample(arm, rng)).q, target)


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("planar_2r", "planar 2R"),
        ("planar_3r", "planar 3R"),
        ("spatial_3r", "spatial 3R"),
        ("kuka_kr6_r900", "6R, spherical wrist, axes 2 and 3 parallel"),
        ("ur5e", "6R, axes 2, 3 and 4 parallel"),
        ("panda", "7R, spherical shoulder"),
    ],
)
def test_the_family_in_words(name, family):
    assert configured(name).family == family
