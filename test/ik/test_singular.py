"""Poses at which axes line up."""

import numpy as np
import pytest

from arms import X, Y, assert_close, bent, configured, pose, reaches, reference_fk, sample

PI = np.pi


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda", "planar_3r", "spatial_3r"])
@pytest.mark.parametrize("deviation", [0, 1e-3])
def test_right_angles_are_solved_from_afar_and_held_from_there(name, deviation, rng):
    arm = bent(configured(name), deviation, rng)
    for q in np.round(sample(arm, rng, 100) / (PI / 2)) * (PI / 2) * rng.integers(0, 2, (100, arm.dof)):
        q = np.clip(q, arm.lower, arm.upper)
        target = reference_fk(arm, q)
        assert reaches(arm, arm.ik(target, sample(arm, rng)).q, target, tolerance=1e-6)
        assert_close(arm.ik(target, q).q, q, 0)


@pytest.mark.parametrize("axis", [X, Y])
def test_a_half_turn_of_the_tool(axis):
    arm, target = configured("ur5e"), pose([-0.2, -0.2, 0.2], PI * axis)
    assert reaches(arm, arm.ik(target).q, target)


@pytest.mark.parametrize("noise", [0, 1e-16, 1e-12, 1e-10])
def test_a_straight_wrist_shares_the_turn_between_joints_4_and_6(noise, rng):
    """Only q4 + q6 matters, so the nearest member splits what is missing evenly."""
    arm = configured("kuka_kr6_r900")
    target = arm.fk([0, -0.3, 0.2, 0.4, 0, 0.2]) @ pose(rotation_vector=noise * rng.normal(size=3))
    seed = [0, -0.3, 0.2, 1, 0, -1]
    assert_close(arm.ik(target, seed).q, [0, -0.3, 0.2, 1.3, 0, -0.7], 1e-6)
    assert_close(arm.ik_all(target, seed)[0], [0, -0.3, 0.2, 1.3, 0, -0.7], 1e-6)


def test_a_straight_wrist_stops_at_a_limit():
    arm = configured("kuka_kr6_r900")
    limits = {arm.joint_names[3]: (-1.1, 1.1)}
    result = arm.ik(arm.fk([0, -0.3, 0.2, 0.4, 0, 0.2]), [0, -0.3, 0.2, 1, 0, -1], limits=limits)
    assert_close(result.q, [0, -0.3, 0.2, 1.1, 0, -0.5], 1e-6)


def test_the_straight_wrist_is_among_the_branches_at_home(rng):
    arm = configured("kuka_kr6_r900")
    target = arm.home + np.pad(1e-16 * rng.normal(size=(3, 3)), (0, 1))
    assert_close(arm.ik_all(target)[0], np.zeros(6), 1e-7)


def test_four_parallel_axes_give_the_nearest_of_their_continuum(rng):
    arm = configured("ur5e")
    for q in sample(arm, rng, 100):
        q[4] = 0
        seed = q + rng.normal(0, 0.3, 6)
        result = arm.ik(reference_fk(arm, q), seed)
        assert reaches(arm, result.q, reference_fk(arm, q), tolerance=1e-7)
        assert np.linalg.norm(result.q - seed) <= np.linalg.norm(q - seed) + 1e-6


def test_the_wrist_does_not_spin_on_the_way_through():
    arm = configured("kuka_kr6_r900")
    path = np.linspace([0, -0.3, 0.2, 1, -0.1, -1], [0, -0.3, 0.2, 1, 0.1, -1], 21)
    q = path[0]
    for expected in path:
        q = arm.ik(arm.fk(expected), q).q
        assert_close(q, expected, 1e-6)


@pytest.mark.parametrize("deviation", [1e-5, 1e-4, 1e-3, 3e-3])
def test_calibrated_arms_that_stand_straight_up(deviation, rng):
    """Three singularities nearly meet there, and rounding turns the cluster of roots complex."""
    tight = {"position_tolerance": 3e-7, "orientation_tolerance": 3e-7}
    for _ in range(20):
        arm = bent(configured("ur5e"), deviation, rng)
        for lift, wrist in [(-1, -1), (-1, 1), (1, -1), (1, 1)]:
            target = reference_fk(arm, np.array([0, lift, 0, wrist, 0, 0]) * PI / 2)
            assert reaches(arm, arm.ik(target, sample(arm, rng), **tight).q, target, tolerance=1e-6)
