"""What is within the default tolerances is as good as exact: the arm does not jump for the difference."""

import numpy as np
import pinocchio as pin
import pytest

from arms import (
    Z,
    assert_close,
    bent,
    configured,
    needs_shared,
    planar,
    pose,
    published,
    random_arm,
    reaches,
    reference_fk,
    sample,
)
from poe_kinematics import Chain
from poe_kinematics.motion import follow_path

# Closed forms, elimination, short arms, restarts, and one and two joints to spare.
ARMS = ["ur5e", "panda", "calibrated", "RRRmmm", "RPRmmm", "RRRRRR", "RpppR", "RRHRRR", "RRRRmmm", "RRRRRRRR"]
ON_A_LIMIT = np.array([0.2, 0.2, 0.1, 2.79253, 0.9, 0.2])


def arm_named(name, rng):
    if name[0] != "R":
        return bent(configured("ur5e"), 1e-3, rng) if name == "calibrated" else configured(name)
    arm = random_arm(name, rng)
    return Chain.from_screws(arm.screws, arm.home, limits=0.9 * np.c_[arm.lower, arm.upper])


def direction(rng, size=3):
    vector = rng.normal(size=size)
    return vector / np.linalg.norm(vector)


def on_limits(arm, rng):
    q = sample(arm, rng)
    for joint in rng.choice(arm.dof, rng.integers(1, 4), replace=False):
        q[joint] = rng.choice([arm.lower[joint], arm.upper[joint]])
    return q


def singular(arm, rng):
    """Newton's method on the least singular value. It ends at the workspace's edge, or where axes line up."""
    q = sample(arm, rng)
    for _ in range(12):
        least, *beside = np.linalg.svd(arm.jacobian(np.vstack([q, q + 1e-7 * np.eye(arm.dof)])))[1][:, -1]
        if least < 1e-6:
            break
        slope = (beside - least) / 1e-7
        q = np.clip(q - np.clip(least * slope / (slope @ slope + 1e-12), -0.3, 0.3), arm.lower, arm.upper)
    return q


def blurred(T, rng):
    return T.round(6) if rng.random() < 0.5 else T @ pose(7e-6 * direction(rng), 7e-5 * direction(rng))


def errors(arm, q, target):
    gap = np.linalg.inv(target) @ reference_fk(arm, q)
    U, _, Vt = np.linalg.svd(gap[:3, :3])  # a rounded rotation stands for the nearest true one
    return np.linalg.norm(gap[:3, 3]), np.linalg.norm(pin.log3(U @ Vt))


def assert_within_defaults(arm, q, target):
    assert np.all((arm.lower <= q) & (q <= arm.upper))
    assert np.all(errors(arm, q, target) <= np.array([1e-5, 1e-4]) + 1e-10)


@needs_shared
def test_a_rounded_goal_on_a_limit_does_not_flip_the_wrist(rng):
    arm = published("abb_irb120")
    for q in [ON_A_LIMIT, *(ON_A_LIMIT + rng.uniform(-0.5, 0.5, (100, 6)) * [1, 1, 1, 0, 1, 1])]:
        assert_close(arm.ik(arm.fk(q).round(6), q).q, q, 1e-4)


@pytest.mark.parametrize("place", [on_limits, singular])
@pytest.mark.parametrize("name", ARMS)
def test_no_jump_from_beside_a_configuration_that_would_do(name, place, rng):
    arm = arm_named(name, rng)
    for _ in range(25):
        q = place(arm, rng)
        target = blurred(reference_fk(arm, q), rng)
        for offset, jump in [(0, 0.01), (0.05, 0.1)]:
            seed = q + offset * direction(rng, arm.dof)  # it may be outside the limits
            result = arm.ik(target, seed)
            assert result.success
            assert np.linalg.norm(result.q - seed) <= offset + jump
            assert_within_defaults(arm, result.q, target)
            assert_close([result.position_error, result.orientation_error], errors(arm, result.q, target))
            assert_close(arm.ik_batch([target], seed).q[0], result.q, 0)
        assert np.linalg.norm(arm.ik_all(target, q)[0] - q) <= 0.01


@pytest.mark.parametrize("goal", ["pose", "axis", "position", "position_first"])
@pytest.mark.parametrize("name", ["ur5e", "panda", "RRRRRR"])
def test_narrowed_limits_are_like_the_arms_own(name, goal, rng):
    arm = arm_named(name, rng)
    for q in sample(arm, rng, 15):
        sides = np.sort(np.c_[q, q + rng.choice([-4, 4], arm.dof)])
        target = blurred(reference_fk(arm, q), rng)
        result = arm.ik(target, q, goal, limits=dict(zip(arm.joint_names, sides, strict=True)))
        assert result.success
        assert np.all((sides[:, 0] <= result.q) & (result.q <= sides[:, 1]))
        assert_close(result.q, q, 0.01)


@pytest.mark.parametrize("name", ["ur5e", "RRRmmm", "RRRRRR"])
def test_a_miss_by_rounding_is_exact_from_any_seed(name, rng):
    arm = arm_named(name, rng)
    for _ in range(40):
        q, seed = on_limits(arm, rng), sample(arm, rng)
        target, seed = (
            reference_fk(arm, q) @ pose(3e-7 * direction(rng), 3e-7 * direction(rng)),
            (q + seed) / 2,
        )
        assert np.linalg.norm(arm.ik(target, seed).q - seed) <= np.linalg.norm(q - seed) + 0.3


def test_a_rounded_straight_wrist_shares_its_turn_as_an_exact_one_does(rng):
    arm, seed = configured("kuka_kr6_r900"), [0.3, -1, 1.3, 1, 0.2, -1]
    for first in np.linspace(-0.3, 0.3, 20):
        target = arm.fk([first, -1.2, 1.6, 0.4, 0, 0.2]) @ pose(rotation_vector=4e-7 * direction(rng))
        nearest = np.linalg.norm(np.subtract([first, -1.2, 1.6, 1.3, 0, -0.7], seed))
        assert np.linalg.norm(arm.ik(target, seed).q - seed) < nearest + 0.3


def test_the_exact_solution_wins_where_it_is_no_jump_or_the_arm_is_far_from_both():
    arm = planar(1, 1, limits=[(-3, 3), (-3, 1)])
    assert_close(arm.ik(arm.fk([0.3, 0.5 + 1e-6]), [0.3, 0.5], "position").q, [0.3, 0.5 + 1e-6], 1e-10)
    beyond, other_elbow = arm.fk([0.3, 1 + 1e-5]), [1.3 + 1e-5, -1 - 1e-5]
    assert_close(arm.ik(beyond, [0.3, 0.9], "position").q, [0.3, 1], 1e-5)
    assert_close(arm.ik(beyond, [0.3, 0.5], "position").q, other_elbow)
    assert_close(arm.ik(beyond, [0.3, 0.9], "position", position_tolerance=1e-6).q, other_elbow)


def test_wider_tolerances_excuse_no_visible_miss():
    arm = planar(1, 1, limits=[(-3, 3), (-3, 1)])
    result = arm.ik(arm.fk([0.3, 1.001]), [0.3, 1], "position", position_tolerance=0.01)
    assert_close(result.q, [1.301, -1.001])


def test_a_filter_has_the_last_word_and_its_edge_is_like_a_limit():
    arm, q = planar(1, 1, limits=[(-3, 3), (-3, 1)]), [0.3, 1]
    assert_close(arm.ik(arm.fk([0.3, 1 + 1e-6]), q, "position", lambda q: q[1] < 0).q, [1.3, -1], 1e-5)
    assert_close(arm.ik(arm.fk([0.3, 1 - 1e-6]), q, "position", lambda q: abs(q[1] - 0.5) >= 0.5).q, q, 0)


@pytest.mark.parametrize("name", ARMS)
def test_a_rounded_path_along_limits_is_followed(name, rng):
    arm = arm_named(name, rng)
    for _ in range(4):
        first = on_limits(arm, rng)
        is_inside = (arm.lower < first) & (first < arm.upper)
        rows = np.clip(np.linspace(first, first + 0.1 * is_inside, 20), arm.lower, arm.upper)
        poses = arm.fk(rows).round(6)
        path = follow_path(arm, poses, first)
        assert path.fraction == 1
        assert_close(path.q, rows, 0.15)
        for q, target in zip(path.q, poses, strict=True):
            assert_within_defaults(arm, q, target)


def test_a_rounded_path_keeps_a_straight_wrist_still():
    arm = configured("kuka_kr6_r900")
    rows = np.linspace([0, -1.2, 1.6, 0.4, 0, 0.2], [0.03, -1.2, 1.57, 0.4, 0, 0.2], 50)
    path = follow_path(arm, arm.fk(rows).round(6), rows[0])
    assert path.fraction == 1
    assert_close(path.q, rows, 0.03)


@pytest.mark.parametrize("name", [pytest.param("so101", marks=needs_shared), "RpppR", "Rppp", "RRRRR"])
def test_the_position_first_changes_no_branch_for_a_hair_of_orientation(name, rng):
    arm, stayed = published(name) if name == "so101" else arm_named(name, rng), 0
    for q in sample(arm, rng, 200):
        target = pose(1e-3 * direction(rng)) @ reference_fk(arm, q)
        result = arm.ik(target, q, "position_first")
        assert not result.success or reaches(arm, result.q, target, "position", 1e-5)
        if (jump := np.linalg.norm(result.q - q)) < 0.7:
            stayed += 1
        elif result.success:
            close_by = dict(zip(arm.joint_names, np.c_[q - 0.1, q + 0.1], strict=True))
            there = arm.ik(target, q, "position_first", limits=close_by)
            assert not there.success or there.orientation_error - result.orientation_error > 0.01 * jump
    assert stayed >= 195


def test_the_position_first_changes_branch_for_a_turn_that_is_worth_it():
    """The two elbows point the tip at 90° and at 0°, and lie 3.5 rad apart."""
    arm, up, down = planar(1, 1, limits=[(-3, 3)] * 2), [0, np.pi / 2], [np.pi / 2, -np.pi / 2]
    for gain, expected, options in [
        (0.05, down, {}),
        (0.1, up, {}),
        (0.05, up, {"orientation_tolerance": 1e-5}),
    ]:
        target = pose([1, 1, 0], (np.pi / 4 + gain / 2) * Z)
        assert_close(arm.ik(target, down, "position_first", **options).q, expected, 1e-6)
        assert_close(arm.ik_all(target, down, "position_first", **options)[0], expected, 1e-6)
