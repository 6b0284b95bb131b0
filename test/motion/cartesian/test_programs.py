"""A speed and a blend for each waypoint, the times at which they are passed, and slowdowns."""

import numpy as np
import pytest

from arms import assert_close, configured, pose, reference_fk, sample
from poe_kinematics import InputError
from poe_kinematics.motion import plan_cartesian
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.tolerance import Tolerance
from poe_kinematics.motion.cartesian.turning import _self_motion
from poe_kinematics.motion.trajectory.timing import time_curve
from trajectories import (
    assert_sound,
    assert_within_limits,
    circle,
    run,
    shifted,
    square,
    tool_speeds,
    untidy_polyline,
)

UR, ABOVE = configured("ur5e"), [0, -1.2, 1.6, -1.97, -1.57, 0]
HERE = UR.fk(ABOVE)
BENT_WRIST, PAST_THE_SINGULARITY = [0, -1.2, 1.6, -0.4, 0.15, 0], [0.3, -1.2, 1.6, -0.35, -0.15, 0]


def along_y(*distances):
    return shifted(HERE, np.outer(distances, [0, 1, 0]))


def points_at(trajectory, times, arm=UR):
    return np.array([reference_fk(arm, q)[:3, 3] for q in trajectory.at(times)])


@pytest.mark.parametrize("jerk", [np.inf, 300])
def test_random_speeds_hold_on_their_own_lines_and_are_never_exceeded(jerk, rng):
    for _ in range(8):
        ends, speeds = rng.uniform(0.04, 0.08, 4).cumsum(), 10 ** rng.uniform(-2.3, -1, 4)
        limits = {"acceleration_limits": 10, "jerk_limits": jerk}
        trajectory = plan_cartesian(UR, ABOVE, along_y(*ends), tool_speed=speeds, **limits)
        motion = run(trajectory, 2)
        assert trajectory.fraction == 1 and trajectory.slowdowns == ()
        assert_close(points_at(trajectory, trajectory.waypoint_times), along_y(*ends)[:, :3, 3], 5e-5)
        y = UR.fk(motion.q)[:, 1, 3] - HERE[1, 3]
        shares = tool_speeds(UR, motion) / speeds[ends[:-1].searchsorted(y)]
        assert shares.max() <= 1.01
        assert shares[np.abs(y[:, None] - [0, *ends]).min(axis=1) > 0.012].min() >= 0.98


def test_a_line_with_no_speed_is_as_fast_as_the_joints_allow_and_a_repeat_has_no_say():
    waypoints = along_y(0.2, 0.2, 0.25)
    trajectory = plan_cartesian(UR, ABOVE, waypoints, tool_speed=[None, 1e-4, 0.01])
    first, repeat, last = trajectory.waypoint_times
    assert first == repeat < 1.6 and last - first == pytest.approx(5, abs=0.1)


def test_a_crawl_between_fast_lines_slows_nothing_else():
    trajectory = plan_cartesian(UR, ABOVE, along_y(0.1, 0.2, 0.3), tool_speed=[0.2, 1e-4, 0.2])
    before, crawl, after = np.diff(trajectory.waypoint_times, prepend=0)
    assert max(before, after) < 1.5 and crawl == pytest.approx(1000, rel=0.005)


def test_each_corner_has_its_own_blend():
    waypoints, radii = square(HERE), [0.03, 0, 0.01, 0.5]
    trajectory = plan_cartesian(UR, ABOVE, waypoints, blend_radius=radii, tool_speed=0.05)
    points = points_at(trajectory, np.linspace(0, trajectory.times[-1], 2000))
    misses = np.linalg.norm(points[:, None] - waypoints[:, :3, 3], axis=2).min(axis=0)
    assert_close(misses, np.array([0.03, 0, 0.01, 0]) / np.sqrt(8), 6e-4)  # the apex of a parabola
    when_passed = np.linalg.norm(
        points_at(trajectory, trajectory.waypoint_times) - waypoints[:, :3, 3], axis=1
    )
    assert_close(when_passed, misses, 2e-4)


def test_a_blend_does_not_cut_off_a_waypoint_that_has_none():
    waypoints = shifted(HERE, [[0, 0.095, 0], [0, 0.1, 0], [-0.1, 0.1, 0]])
    trajectory = plan_cartesian(UR, ABOVE, waypoints, blend_radius=[0, 0.04, 0])
    assert_close(points_at(trajectory, trajectory.waypoint_times[:1]), waypoints[:1, :3, 3], 5e-4)


def test_only_the_waypoints_that_are_reached_have_a_time():
    trajectory = plan_cartesian(UR, ABOVE, along_y(0, 0.1, 0.05, 2, 0))
    assert "before pose 3" in trajectory.reason and trajectory.waypoint_times[0] == 0
    assert_close(points_at(trajectory, trajectory.waypoint_times), along_y(0, 0.1, 0.05)[:, :3, 3], 1e-4)
    assert plan_cartesian(UR, ABOVE, along_y(0, 0)).waypoint_times.tolist() == [0, 0]


def held_share(arm, start, waypoints, speed, **keywords):
    trajectory = plan_cartesian(arm, start, waypoints, tool_speed=speed, acceleration_limits=100, **keywords)
    motion = run(trajectory, 2)
    assert trajectory.fraction == 1 and trajectory.slowdowns == ()
    return tool_speeds(arm, motion)[(motion.t > 0.1) & (motion.t < motion.t[-1] - 0.1)] / speed


def test_the_speed_is_held_through_a_roll():
    panda, start = configured("panda"), [0, -0.4, 0, -2.2, 0, 1.8, 0.8]
    waypoints = shifted(panda.fk(start), np.outer([1, 2, 3], [0, 0.1, 0]))
    waypoints[1:] = waypoints[1:] @ pose([0, 0, 0], [0, 0, 0.7])
    assert_close(held_share(panda, start, waypoints, 0.1, blend_radius=0.02), 1, 0.005)


@pytest.mark.parametrize("tolerance", [1e-4, 0.2])
def test_the_speed_is_held_through_random_turns(tolerance, rng):
    for _ in range(10):
        turns = [pose([0, 0, 0], rng.normal(size=3) * rng.choice([0, 0.1, 0.2])) for _ in range(3)]
        keywords = {"blend_radius": rng.uniform(0.005, 0.03), "orientation_tolerance": tolerance}
        assert_close(held_share(UR, ABOVE, along_y(0.07, 0.14, 0.21) @ turns, 0.04, **keywords), 1, 0.01)


def test_a_crawl_past_a_singularity_is_told():
    waypoints = [UR.fk(PAST_THE_SINGULARITY)]
    trajectory = plan_cartesian(UR, BENT_WRIST, waypoints, tool_speed=0.05)
    motion = assert_sound(UR, BENT_WRIST, waypoints, trajectory)
    (slowdown,) = trajectory.slowdowns
    assert trajectory.fraction == 1 and slowdown.waypoint == 0
    assert slowdown.reason == "joint 'wrist_3_joint' is at its speed limit, near a singularity"
    speeds, is_inner = tool_speeds(UR, motion), (motion.t > 0.5) & (motion.t < motion.t[-1] - 0.5)
    assert_close(motion.t[is_inner & (speeds < 0.049)][[0, -1]], slowdown[:2], 0.03)
    assert slowdown.speed == pytest.approx(speeds[is_inner].min(), rel=0.05)


def test_a_least_speed_stops_the_path_before_the_crawl():
    waypoints = [UR.fk(PAST_THE_SINGULARITY)]
    trajectory = plan_cartesian(UR, BENT_WRIST, waypoints, tool_speed=0.05, least_tool_speed=0.04)
    motion = assert_sound(UR, BENT_WRIST, waypoints, trajectory)
    assert 0.3 < trajectory.fraction < 0.46 and len(trajectory.waypoint_times) == 0
    assert "0.00015 m/s, below least_tool_speed" in trajectory.reason and "singularity" in trajectory.reason
    assert tool_speeds(UR, motion)[(motion.t > 0.3) & (motion.t < motion.t[-1] - 0.4)].min() > 0.04


def test_random_passes_beside_a_singularity_are_all_finished(rng):
    for _ in range(25):
        start, end = np.array([BENT_WRIST, PAST_THE_SINGULARITY])
        end[3] = start[3] + rng.choice([-1, 1]) * 0.05 * 10 ** rng.uniform(-1.5, 0.5)
        trajectory = plan_cartesian(UR, start, [UR.fk(end)], tool_speed=0.05)
        assert_within_limits(UR, start, trajectory)
        assert trajectory.fraction == 1 and trajectory.times[-1] < 15


@pytest.mark.parametrize(
    ("waypoints", "speed", "words"),
    [
        (square(HERE)[:2], 0.1, "acceleration limit, where the path bends"),
        (along_y(0.1, 0), 0.1, "where the tool turns back"),
        (circle(HERE, 0.01), 0.2, "acceleration limit, where the path bends"),
        (along_y(0.002), 0.5, "acceleration limit"),
        (along_y(0.1, 0.1, 0.2) @ [np.eye(4), *[pose([0, 0, 0], [0, 0, 1])] * 2], 0.05, "wrist_3_joint"),
    ],
)
def test_every_kind_of_slowdown_is_told_and_can_be_forbidden(waypoints, speed, words):
    trajectory = plan_cartesian(UR, ABOVE, waypoints, tool_speed=speed)
    assert trajectory.fraction == 1 and words in trajectory.slowdowns[0].reason
    forbidden = plan_cartesian(UR, ABOVE, waypoints, tool_speed=speed, least_tool_speed=0.8 * speed)
    assert forbidden.fraction < 1 and "least_tool_speed" in forbidden.reason


def test_whatever_is_finished_keeps_its_least_speed_between_its_ramps(rng):
    finished = 0
    for _ in range(40):
        steps = [0, 0.06, 0] + rng.normal(size=(3, 3)) * rng.choice([0.002, 0.01, 0.04])
        speed, blend = rng.uniform(0.02, 0.12), rng.choice([0, 0.01])
        keywords = {"tool_speed": speed, "least_tool_speed": 0.9 * speed, "blend_radius": blend}
        trajectory = plan_cartesian(UR, ABOVE, shifted(HERE, steps.cumsum(axis=0)), **keywords)
        if trajectory.fraction > 0:
            is_fast = tool_speeds(UR, run(trajectory, 2)) >= 0.89 * speed
            assert np.count_nonzero(np.diff(is_fast)) == 2
        finished += trajectory.fraction == 1
    assert 10 < finished < 35


def test_a_least_speed_may_spare_the_approach_and_its_corner():
    waypoints = shifted(HERE, [[0, 0, -0.05], [0, 0.1, -0.05], [0, 0.1, 0]])
    for least, is_done in (0.04, False), ([0, 0.04, None], True):
        trajectory = plan_cartesian(UR, ABOVE, waypoints, tool_speed=[0.1, 0.05, 0.1], least_tool_speed=least)
        assert (trajectory.fraction == 1) == is_done


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"tool_speed": [0.1]}, "tool_speed must be one number, or one for each of 2 waypoints, not 1"),
        (
            {"blend_radius": np.zeros(3)},
            "blend_radius must be one number, or one for each of 2 waypoints, not 3",
        ),
        ({"tool_speed": [0.1, 0]}, r"tool_speed\[1\] must be a positive number, not 0"),
        ({"tool_speed": [0.1, "fast"]}, r"tool_speed\[1\] must be a positive number"),
        ({"blend_radius": [np.nan, 0]}, r"blend_radius\[0\] must be zero or more"),
        ({"least_tool_speed": -1}, "least_tool_speed must be zero or more"),
        ({"tool_speed": [0.2, 0.1], "least_tool_speed": 0.15}, "before waypoint 1 they are 0.15 and 0.1"),
    ],
)
def test_a_bad_program_is_named(keywords, words):
    with pytest.raises(InputError, match=words):
        plan_cartesian(UR, ABOVE, along_y(0.1, 0.2), **keywords)


@pytest.mark.parametrize("count", [40, pytest.param(1000, marks=pytest.mark.lengthy)])
def test_random_programs_keep_their_limits_and_pass_their_waypoints_on_time(count, rng):
    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    arms, finished = [configured(name) for name in ("ur5e", "panda", "planar_3r")], 0
    for _ in range(count):
        arm = one_of(*arms)
        is_zero = rng.random(arm.dof) < 0.05  # which is often singular
        start = np.clip(sample(arm, rng) * ~is_zero, arm.lower, arm.upper)
        waypoints, joint = untidy_polyline(arm, start, rng, one_of(0.003, 0.3)), rng.integers(arm.dof)
        trajectory = plan_cartesian(
            arm,
            start,
            waypoints,
            one_of("pose", "axis", "position"),
            tool_speed=[one_of(None, 0.02, 0.3) for _ in waypoints],
            orientation_tolerance=one_of(1e-4, 0.3, [0.2, 0.2, np.inf], [1e-4, 0.3, 1e-4]),
            limits=one_of(None, {arm.joint_names[joint]: (start[joint] - 0.05, start[joint] + 0.05)}),
            rest=one_of(None, None, sample(arm, rng)),
        )
        assert_within_limits(arm, start, trajectory)
        times, finished = trajectory.waypoint_times, finished + (trajectory.fraction == 1)
        assert np.all(np.diff(times) >= 0) and (len(times) == len(waypoints) or trajectory.fraction < 1)
        if len(times):
            assert_close(points_at(trajectory, times, arm), waypoints[: len(times), :3, 3], 2e-3)
    assert finished > count / 2


def test_a_turn_on_the_spot_by_next_to_nothing_can_be_timed():
    arm = configured("planar_3r")
    rules = PathRules(
        arm, np.zeros(3), "position", {}, None, *np.ones((3, 3)), tolerance=Tolerance(5e-4, 5e-4)
    )
    curve = _self_motion(rules, np.zeros(3), np.array([1e-4, -2e-4, 1e-4]))
    assert 0 < time_curve(rules, curve).trajectory.times[-1] < 1
