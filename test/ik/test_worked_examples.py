"""Answers that can be worked out on paper."""

import numpy as np
import pytest

from arms import X, Z, apart, assert_close, configured, planar, pose, reaches
from poe_kinematics import Status

PI = np.pi


@pytest.mark.parametrize(("radius", "count"), [(0.3, 0), (0.4, 1), (0.5, 2), (1.5, 2), (1.6, 1), (1.7, 0)])
def test_the_2r_workspace_is_a_ring(radius, count):
    arm = planar(1, 0.6)
    for angle in np.linspace(-PI, PI, 25):
        target = pose([radius * np.cos(angle), radius * np.sin(angle), 0])
        rows = arm.ik_all(target, goal="position")
        assert len(rows) == count
        assert all(reaches(arm, row, target, "position") for row in rows)
        assert arm.ik(target, goal="position").status == (Status.SOLVED if count else Status.OUT_OF_REACH)


def test_with_equal_links_the_origin_has_endless_solutions():
    for shoulder in (-2, 0.3, 1):
        assert_close(planar(1, 1).ik([0, 0, 0], [shoulder, 2], "position").q, [shoulder, PI], 1e-7)


def test_the_planar_3r_by_the_law_of_cosines():
    (L1, L2, L3), (x, y, phi) = (1, 0.8, 0.3), (0.9, 0.7, 0.4)
    rows = planar(L1, L2, L3).ik_all(pose([x, y, 0], phi * Z) @ pose(L3 * X))
    assert len(rows) == 2
    for sign in (1, -1):
        elbow = sign * np.arccos((x**2 + y**2 - L1**2 - L2**2) / (2 * L1 * L2))
        shoulder = np.arctan2(y, x) - np.arctan2(L2 * np.sin(elbow), L1 + L2 * np.cos(elbow))
        assert apart(rows, [shoulder, elbow, phi - shoulder - elbow]).min() < 1e-12


def test_the_nearest_elbow_wins():
    assert_close(planar(1, 1).ik([1, 1, 0], [1.5, -1.5], "position").q, [PI / 2, -PI / 2])


def test_limits_overrule_the_nearest_elbow():
    arm = planar(1, 1, limits=[[-PI, PI], [0, PI]])
    assert_close(arm.ik([1, 1, 0], [1.5, 0.05], "position").q, [0, PI / 2])


def test_weights_decide_what_is_near():
    arm, seed = planar(1, 1), [1.5, 1.0]
    assert_close(arm.ik([1, 1, 0], seed, "position").q, [0, PI / 2])
    assert_close(arm.ik([1, 1, 0], seed, "position", weights=[10, 1]).q, [PI / 2, -PI / 2])


def test_continuous_joints_take_the_turn_nearest_the_seed():
    result = planar(1, 1).ik([-1.5, 0, 0], [40, -40], "position")
    assert reaches(planar(1, 1), result.q, pose([-1.5, 0, 0]), "position")
    assert np.abs(result.q - [40, -40]).max() <= PI


def test_179_degrees_goes_on_to_181():
    arm = configured("kuka_kr6_r900")
    goal, seed = np.radians([[10, -60, 50, 20, 40, 181], [10, -60, 50, 20, 40, 179]])
    assert_close(arm.ik(arm.fk(goal), seed).q, goal)


def test_the_closest_pose_to_a_far_point_is_at_full_stretch():
    result = planar(1, 1).ik([0, 5, 0], [0.3, 1], "position")
    assert_close(result.q, [PI / 2, 0], 1e-5)
    assert_close(result.position_error, 3)
