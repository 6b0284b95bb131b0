"""Arms with more joints than the goal needs."""

import numpy as np
import pytest
from scipy.optimize import minimize

from arms import (
    X,
    Y,
    Z,
    assert_close,
    assert_complete,
    configured,
    planar,
    pose,
    random_arm,
    reaches,
    reference_fk,
    sample,
    scan_of_planar_3r,
    turning,
)
from poe_kinematics import Chain

READY = np.array([0, -0.785, 0, -2.356, 0, 1.571, 0.785])


@pytest.mark.parametrize(
    ("layout", "goal"),
    [
        *((layout, "pose") for layout in ["RRRRmmm", "mmmRRRR", "RRRRRRR", "PRRRRmmm", "RRRRRRRRRR", "pppp"]),
        *((layout, "position") for layout in ["ppp", "RRRR", "RRRRR", "RRRRRRR"]),
        ("RRRmmm", "axis"),
    ],
)
def test_the_answer_is_no_farther_than_a_known_solution(layout, goal, rng):
    arm, farther = random_arm(layout, rng), 0
    for q, seed in zip(sample(arm, rng, 100), sample(arm, rng, 100), strict=True):
        target = reference_fk(arm, q)
        for start in (seed, q + 0.01 * (seed - q)):
            result = arm.ik(target, start, goal)
            assert reaches(arm, result.q, target, goal, 1e-7)
            farther += np.linalg.norm(result.q - start) > np.linalg.norm(q - start) + 1e-6
    assert farther <= (0 if arm.dof == {"pose": 7, "axis": 6, "position": 4}[goal] else 2)


def farther_than_known(arm, goals, seeds, slack=1e-6, **options):
    targets = [reference_fk(arm, q) for q in goals]
    batch = arm.ik_batch(targets, seeds, 1, **options)
    assert batch.success.all()
    ours, known = (np.linalg.norm(rows - seeds, axis=1) for rows in (batch.q, goals))
    return (ours > known + slack).sum()


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        ("RRHRRRR", {}),
        ("PRRRmmm", {}),
        ("ppps", {}),
        ("RRRRRR", {"position_tolerance": [1e-5, np.inf, 1e-5]}),
        ("RRRRRR", {"orientation_tolerance": [np.inf, 1e-4, 1e-4]}),
        ("RRRRR", {"orientation_tolerance": [np.inf, 1e-4, np.inf]}),
        ("RRRRmmm", {"method": "analytic"}),
        ("RRRRRRRRR", {"locked": {"joint1": 0.3, "joint5": 0.3}}),
    ],
)
def test_one_joint_to_spare_whatever_the_joints_and_the_goal(layout, options, rng):
    arm = random_arm(layout, rng)
    goals, seeds = sample(arm, rng, 200), sample(arm, rng, 200)
    if "locked" in options:
        goals[:, [0, 4]] = 0.3
    assert farther_than_known(arm, goals, seeds, **options) <= ("method" in options)


@pytest.mark.filterwarnings("ignore:the arm is .* long")
@pytest.mark.parametrize(("scale", "turns"), [(1e-3, 0), (1e3, 0), (1, 1e4)])
def test_single_precision_loses_nothing_at_any_size_or_after_many_turns(scale, turns, rng):
    model = random_arm("RRRRmmm", rng)
    home = pose(scale * model.home[:3, 3])
    arm = Chain.from_screws(model.screws * np.repeat([1, scale], 3), home)
    goals, seeds = (sample(arm, rng, 200) + 2 * np.pi * turns for _ in range(2))
    assert farther_than_known(arm, goals, seeds) == 0


def test_two_joints_that_cross_the_seam_together(rng):
    """With limits of ±π, each then has two turns to choose from, and only one choice is near."""
    arm = random_arm("RRRRmmm", rng)
    goals, seeds = sample(arm, rng, 400), sample(arm, rng, 400)
    for q, seed in zip(goals, seeds, strict=True):
        pair = rng.choice(7, 2, replace=False)
        q[pair] = np.sign(seed[pair]) * (np.pi - rng.uniform(0, 0.005, 2))
    assert farther_than_known(arm, goals, seeds) == 0


def test_a_seed_far_outside_the_limits_hides_no_solution(rng):
    arm = configured("panda")
    assert farther_than_known(arm, sample(arm, rng, 100), rng.normal(0, 1e5, (100, 7)), 1e-3) <= 1


def elbow_arm(offset, rng):
    """Seven axes at right angles, as most real arms have. With an offset, they only nearly meet."""
    points = np.outer([0, 0.3, 0.3, 0.7, 1.1, 1.1, 1.1], Z) + np.outer(offset * rng.uniform(-1, 1, 7), X)
    screws = [turning(Y if joint % 2 else Z, point) for joint, point in enumerate(points)]
    return Chain.from_screws(screws, pose(1.2 * Z), limits=np.outer(rng.uniform(2, 3, 7), [-1, 1]))


@pytest.mark.parametrize("offset", [0, 1e-3, 0.01, 0.1])
@pytest.mark.parametrize("stretch", [1, 0.03])
def test_no_other_seed_and_no_row_of_the_sample_comes_nearer(offset, stretch, rng):
    arm, beaten = elbow_arm(offset, rng), 0
    for q, seed in zip(sample(arm, rng, 150), sample(arm, rng, 150), strict=True):
        q[3] *= stretch  # near full stretch, the self-motion breaks into small loops
        target = reference_fk(arm, q)
        others = arm.ik_batch([target] * 4, seed + rng.normal(0, 0.6, (4, 7)), 1)
        rivals = np.vstack([q, others.q[others.success], arm.ik_all(target, seed)])
        result = arm.ik(target, seed)
        assert reaches(arm, result.q, target, tolerance=1e-7)
        beaten += np.linalg.norm(result.q - seed) > np.linalg.norm(rivals - seed, axis=1).min() + 1e-4
    assert beaten <= (1 if stretch == 1 else 3)


@pytest.mark.parametrize("weights", [np.ones(7), np.array([9, 1, 4, 1, 2, 1, 0.5])])
def test_an_optimiser_cannot_come_nearer(weights, rng):
    arm = configured("panda")
    for q, seed in zip(sample(arm, rng, 15), sample(arm, rng, 15), strict=True):
        target = reference_fk(arm, q)

        def cost(q, seed=seed):
            return weights @ (q - seed) ** 2

        def gap(q, T_tip_base=np.linalg.inv(target)):  # noqa: B008
            return (T_tip_base @ arm.fk(q))[[0, 1, 2, 0, 0, 1], [3, 3, 3, 1, 2, 2]]

        ours = arm.ik(target, seed, weights=weights).q
        bounds, constraints = np.c_[arm.lower, arm.upper], {"type": "eq", "fun": gap}
        best = minimize(cost, ours, bounds=bounds, constraints=constraints, tol=1e-12)
        assert np.abs(gap(best.x)).max() < 1e-6
        assert cost(ours) < best.fun + 1e-5


def test_a_planar_3r_against_a_fine_scan_of_its_self_motion(rng):
    arm, point = planar(1, 1, 1), 1.2 + 0.9j
    scan = scan_of_planar_3r(point, 200_001)
    for seed in sample(arm, rng, 20):
        least = np.linalg.norm((scan - seed + np.pi) % (2 * np.pi) - np.pi, axis=1).min()
        result = arm.ik([point.real, point.imag, 0], seed, "position")
        assert_close(np.linalg.norm(result.q - seed), least, 1e-4)


def test_a_straight_line_makes_no_joint_jump():
    arm, q = configured("panda"), READY
    target = arm.fk(q)
    for _ in range(100):
        target[0, 3] += 1e-3
        before, q = q, arm.ik(target, q).q
        assert reaches(arm, q, target)
        assert np.abs(q - before).max() < 0.02


def test_a_seed_outside_the_limits():
    arm = configured("panda")
    assert reaches(arm, arm.ik(arm.fk(READY), np.zeros(7)).q, arm.fk(READY))


@pytest.mark.parametrize("away", [0.1, 1.5, -2])
def test_ik_all_is_the_nearest_and_then_an_even_sample(away):
    arm = configured("panda")
    target, seed = arm.fk(READY), READY + away
    rows = arm.ik_all(target, seed)
    assert_close(rows[0], arm.ik(target, seed).q)
    assert len(rows) > 10
    assert all(reaches(arm, row, target) for row in rows)
    steps = 24 * (rows[1:] - arm.lower) / (arm.upper - arm.lower) - 0.5
    assert np.isclose(steps, steps.round()).all(axis=0).any(), "one joint takes evenly spaced values"


@pytest.mark.parametrize("index", [0, 2, 4, 6])
def test_locking_a_joint_leaves_finitely_many(index, rng):
    arm = configured("panda")
    for number, q in enumerate(sample(arm, rng, 40)):
        q[index] *= number % 2  # zero makes a special geometry of the other six
        rows = assert_complete(arm, q, locked={arm.joint_names[index]: q[index]})
        assert (rows[:, index] == q[index]).all()
