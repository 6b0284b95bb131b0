"""The promises, on polylines with near repeats, uneven steps, noise and reversals."""

import numpy as np
import pytest

from arms import configured, needs_shared, published, random_arm, sample
from poe_kinematics.motion import plan_cartesian
from trajectories import assert_sound, tool_speeds, untidy_polyline


def fractions(arm, goal, rng, count):
    found = []
    for _ in range(count):
        start = sample(arm, rng)
        waypoints = untidy_polyline(arm, start, rng)
        speeds, accelerations = limits = 10 ** rng.uniform(-0.5, 1, (2, arm.dof))
        tolerance, tool_speed = rng.choice([5e-4, 5e-4, 2e-3, 2e-4]), rng.choice([None, None, 0.1])
        trajectory = plan_cartesian(
            arm,
            start,
            waypoints,
            goal,
            path_tolerance=tolerance,
            tool_speed=tool_speed,
            max_step=rng.choice([None, 0.005, 1]),
            speed_limits=speeds,
            acceleration_limits=accelerations,
        )
        motion = assert_sound(arm, start, waypoints, trajectory, goal, tolerance, limits=limits)
        assert tool_speed is None or tool_speeds(arm, motion).max() <= 1.01 * tool_speed
        found.append(trajectory.fraction)
    return np.array(found)


@pytest.mark.parametrize(
    ("layout", "goal"),
    [
        ("RpppR", "axis"),
        ("RpppR", "position"),
        ("RRRmmm", "pose"),
        ("RRRRRR", "pose"),
        ("RRPmmm", "pose"),
        ("PPPmmm", "axis"),
        ("RRRRmmm", "pose"),
    ],
)
def test_random_arms(layout, goal, rng):
    assert fractions(random_arm(layout, rng), goal, rng, 10).mean() > 0.6


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda"])
def test_the_shipped_arms(name, rng):
    assert fractions(configured(name), "pose", rng, 15).mean() > 0.75


@needs_shared
@pytest.mark.parametrize(("name", "goal"), [("so101", "axis"), ("open_manipulator_x", "position")])
def test_small_published_arms(name, goal, rng):
    assert fractions(published(name), goal, rng, 10).mean() > 0.6


def test_too_few_joints_for_the_pose_stop_within_the_tolerance(rng):
    assert fractions(random_arm("RpppR", rng), "pose", rng, 10).min() < 1
