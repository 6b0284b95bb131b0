"""Straight lines and their timing, against SciPy's rotations and worked answers."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from arms import pose
from poe_kinematics import Chain, InputError
from poe_kinematics.motion.straight_lines import TURN_PER_STEP, first_jump, straight_lines
from poe_kinematics.motion.timing import durations_at, points_to_time, time_path


def random_pose(rng):
    turn = Rotation.from_quat(rng.normal(size=4))
    return pose(rng.uniform(-1, 1, 3), turn.as_rotvec())


@pytest.mark.parametrize("seed", range(20))
def test_the_poses_lie_on_the_lines_in_small_steps(seed):
    rng = np.random.default_rng(seed)
    corners, max_step = np.array([random_pose(rng) for _ in range(4)]), rng.uniform(0.01, 0.3)
    poses, progress = straight_lines(list(corners), max_step)
    knots = np.linspace(0, 1, 4)
    assert progress[-1] == 1
    for axis in range(3):
        assert np.allclose(poses[:, axis, 3], np.interp(progress, knots, corners[:, axis, 3]))
    turns = Slerp(knots, Rotation.from_matrix(corners[:, :3, :3]))(progress)
    assert np.allclose(poses[:, :3, :3], turns.as_matrix())
    assert durations_at(1.0, poses).max() <= max_step
    assert (turns[:-1].inv() * turns[1:]).magnitude().max() <= TURN_PER_STEP * max_step


def test_too_many_points_are_refused():
    with pytest.raises(InputError, match="raise max_step"):
        straight_lines([np.eye(4), random_pose(np.random.default_rng(0))], 1e-7)


@pytest.mark.parametrize(
    ("thresholds", "row"),
    [((0, 0, 0), None), ((2, 0, 0), 3), ((3, 0, 0), None), ((0, 0.5, 0), 3), ((0, 0, 0.15), 2)],
)
def test_each_threshold_finds_its_own_jump(thresholds, row):
    turn_then_slide = Chain.from_screws([[0, 0, 1, 0, 0, 0], [0, 0, 0, 1, 0, 0]], np.eye(4))
    q = np.array([[0, 0], [0.1, 0], [0.1, 0.2], [1.1, 0.2]])
    assert first_jump(turn_then_slide, q, *thresholds) == row


def test_a_single_step_speeds_up_and_slows_down():
    q = points_to_time(np.array([[0.0], [0.0], [1.0], [1.0]]))
    assert q.tolist() == [[0], [0.5], [1]]
    timing = time_path(q, np.array([10.0]), np.array([1.0]), np.zeros(2))
    assert np.allclose(timing.times, [0, 1, 2])  # half a radian at 1 rad/s² takes a second
    assert np.allclose(timing.velocities.ravel(), [0, 1, 0])


def test_a_path_that_goes_nowhere_is_one_point_at_rest():
    timing = time_path(points_to_time(np.ones((3, 2))), np.ones(2), np.ones(2), np.zeros(0))
    assert [values.tolist() for values in timing] == [[0], [[0, 0]], [[0, 0]]]
