"""Limits of jerk, judged by differences of the controller's curve."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from arms import assert_close, configured, random_arm, sample
from poe_kinematics import Chain, InputError
from poe_kinematics.motion import plan_cartesian
from poe_kinematics.motion.cartesian import planner
from trajectories import (
    assert_sound,
    circle,
    quintics,
    run,
    shifted,
    square,
    tool_speeds,
    top_jerks,
    untidy_polyline,
)

pytestmark = pytest.mark.filterwarnings("error")

UR, ABOVE = configured("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
HERE = UR.fk(ABOVE)
RAIL = Chain.from_screws([[0, 0, 0, 1, 0, 0]], np.eye(4))


def shortest_time(distance, speed, acceleration, jerk):
    """Of the S-curve from rest to rest."""

    def time_to(peak):
        hardest = min(acceleration, math.sqrt(peak * jerk))
        return peak / hardest + hardest / jerk

    if speed * time_to(speed) > distance:
        speed = brentq(lambda peak: peak * time_to(peak) - distance, 1e-12, speed)
    return distance / speed + time_to(speed)


def test_one_joint_is_nearly_as_fast_as_it_can_be(rng):
    for distance, speed, acceleration, jerk in 10 ** rng.uniform(
        [-2, -1, -0.5, -1], [0.5, 0.5, 1, 4], (30, 4)
    ):
        limits = {"speed_limits": speed, "acceleration_limits": acceleration, "jerk_limits": jerk}
        trajectory = plan_cartesian(RAIL, [0], [RAIL.fk([distance])], **limits)
        least = shortest_time(distance, speed, acceleration, jerk)
        assert trajectory.fraction == 1 and top_jerks(trajectory) <= 1.01 * jerk
        assert 0.999 * least <= trajectory.times[-1] <= 1.05 * least + 0.008


@pytest.mark.parametrize("count", [4, pytest.param(60, marks=pytest.mark.lengthy)])
@pytest.mark.parametrize(
    ("name", "goal"), [("ur5e", "pose"), ("panda", "pose"), ("RRPmmm", "pose"), ("RpppR", "axis")]
)
def test_random_polylines_keep_every_promise_and_get_as_far(name, goal, count, rng):
    arm = configured(name) if name.islower() else random_arm(name, rng)
    for _ in range(count):
        start = sample(arm, rng)
        waypoints = untidy_polyline(arm, start, rng)
        limits = 10 ** rng.uniform(-0.5, 1, (2, arm.dof))
        jerks = 10 ** (rng.uniform(0, 2.5) + rng.uniform(-0.5, 0.5, arm.dof))
        jerks[rng.random(arm.dof) < 0.2] = np.inf
        tool_speed = rng.choice([None, 0.1])
        keywords = {"speed_limits": limits[0], "acceleration_limits": limits[1], "tool_speed": tool_speed}
        trajectory = plan_cartesian(arm, start, waypoints, goal, jerk_limits=jerks, **keywords)
        motion = assert_sound(arm, start, waypoints, trajectory, goal, limits=limits)
        assert np.all(top_jerks(trajectory) <= 1.01 * jerks)
        assert tool_speed is None or tool_speeds(arm, motion).max() <= 1.01 * tool_speed
        assert trajectory.fraction > plan_cartesian(arm, start, waypoints, goal, **keywords).fraction - 0.01


@pytest.mark.parametrize("waypoints", [square(HERE, 0.2), circle(HERE)], ids=["square", "circle"])
def test_the_tool_speed_is_held_away_from_corners_and_ends(waypoints):
    trajectory = plan_cartesian(UR, ABOVE, waypoints, tool_speed=0.05, acceleration_limits=5, jerk_limits=5)
    motion = run(trajectory, 2)
    corners = np.array([HERE, *waypoints[: 4 * (len(waypoints) == 4)]])[:, None, :3, 3]
    is_clear = np.linalg.norm(UR.fk(motion.q)[:, :3, 3] - corners, axis=2).min(axis=0) > 0.02
    assert is_clear.mean() > 0.6 and top_jerks(trajectory).max() <= 1.01 * 5
    assert_close(tool_speeds(UR, motion)[is_clear] / 0.05, np.ones(is_clear.sum()), 0.01)


def test_corners_cost_little_more_than_stops_there():
    limits = {"acceleration_limits": 5, "jerk_limits": 50}
    q, with_stops = ABOVE, 0
    for corner in square(HERE):
        side = plan_cartesian(UR, q, [corner], **limits)
        q, with_stops = side.q[-1], with_stops + side.times[-1]
    assert plan_cartesian(UR, ABOVE, square(HERE), **limits).times[-1] < 1.03 * with_stops


def test_the_joins_of_a_turn_on_the_spot_and_of_a_way_back():
    arm, start = configured("kuka_kr6_r900"), np.array([0, -np.pi / 2, np.pi / 2, 0, 0, 0])
    waypoints = shifted(arm.fk(start), [[0, 0.1, 0], [0, 0.05, 0]])
    trajectory = plan_cartesian(arm, start, waypoints, jerk_limits=3)
    assert_sound(arm, start, waypoints, trajectory)
    assert trajectory.fraction == 1 and top_jerks(trajectory).max() <= 1.01 * 3


@pytest.mark.parametrize("length", [2e-5, 1e-3, 0.1])
@pytest.mark.parametrize("jerk", [1e-6, 1])
def test_tiny_moves_and_tiny_jerks(length, jerk):
    waypoints = shifted(HERE, [[length, 0, 0]])
    trajectory = plan_cartesian(UR, ABOVE, waypoints, jerk_limits=jerk)
    assert_sound(UR, ABOVE, waypoints, trajectory)
    assert trajectory.fraction == 1 and 0.9 * jerk < top_jerks(trajectory).max() <= 1.01 * jerk


def test_the_model_gives_the_default_and_a_limit_that_does_not_bind_changes_nothing():
    arm = UR.with_limits({"joint_limits": {"elbow_joint": {"max_jerk": 2}}})
    jerks = top_jerks(plan_cartesian(arm, ABOVE, square(HERE)))
    assert 1.9 < jerks[2] <= 1.01 * 2
    plain = plan_cartesian(UR, ABOVE, square(HERE))
    for limit in np.inf, UR.jerk_limits, 1e5:
        same = plan_cartesian(arm, ABOVE, square(HERE), jerk_limits=limit)
        assert np.array_equal(same.q, plain.q) and np.array_equal(same.times, plain.times)


def test_the_final_check_refuses_a_timing_that_ignores_jerk(monkeypatch):
    time_curve = planner.time_curve
    monkeypatch.setattr(
        planner, "time_curve", lambda rules, *rest: time_curve(replace(rules, jerks=np.inf), *rest)
    )
    trajectory = plan_cartesian(UR, ABOVE, square(HERE), jerk_limits=1)
    assert trajectory.fraction == 0 and "would pass its jerk limit" in trajectory.reason


def test_at_gives_the_jerks_and_none_beyond_the_ends(rng):
    trajectory = plan_cartesian(UR, ABOVE, square(HERE), jerk_limits=10)
    t = rng.uniform(0, trajectory.times[-1], (50, 2))
    assert_close(trajectory.at(t, 3), quintics(trajectory)(t, 3), 1e-5)
    assert not trajectory.at([-1, 99], 3).any() and not trajectory.at(-1, 3).any()
    assert_close(plan_cartesian(UR, ABOVE, [HERE]).at(0, 3), np.zeros(6))
    with pytest.raises(InputError, match="derivative"):
        trajectory.at(0, 4)
