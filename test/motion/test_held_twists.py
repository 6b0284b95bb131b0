"""An ideal arm obeys joint_velocity, with its limits, for 10 ms at a time."""

import numpy as np
import pytest

from arms import assert_close, configured, needs_shared, pose, published, reference_fk, sample
from jogs import (
    OVER_THE_TABLE,
    PERIOD,
    ROWS,
    along_and_off,
    each_arm_and_goal,
    hold,
    jog_arm,
    overstep,
    random_jog,
    shakes,
    tip_twist,
)
from poe_kinematics import InputError
from poe_kinematics.motion import Tracker, joint_velocity

LIMITS = {"speed_limits": 1, "horizon": 0.1}
ALONG_Y = np.array([0, 0, 0, 0, 0.05, 0])


def outwards(arm, q):
    x, y, _ = reference_fk(arm, q)[:3, 3]
    return np.r_[0, 0, 0, x, y, 0] / np.hypot(x, y)


def test_it_rests_on_its_line_at_the_edge_of_reach_and_comes_back():
    arm = configured("ur5e")
    twist = 0.25 * outwards(arm, OVER_THE_TABLE)
    there = hold(arm, OVER_THE_TABLE, twist, 3)
    seconds, off = along_and_off(arm, there.q, twist)
    assert shakes(there.velocities) <= 1
    assert np.all(there.velocities[:, 2] <= 0)
    assert np.abs(there.velocities[-1]).max() < 1e-4
    assert off.max() < 2e-3  # the caller's own steps of 10 ms
    assert not len(arm.ik_all(pose(seconds[-1] * twist[3:] * 1.02) @ arm.fk(OVER_THE_TABLE)))
    back = hold(arm, there.q[-1], -twist, 1)
    assert_close(back.velocities[:, 2], 1)  # the elbow bends as fast as it may
    assert along_and_off(arm, back.q, -twist)[1].max() < 2e-3


def test_a_joint_on_its_limit_leaves_the_work_to_the_others():
    arm = configured("panda")
    q = np.array([-2.6, 0.5, arm.upper[2], -2, 0, 1.9, 0.5])
    assert joint_velocity(arm, q, ALONG_Y, "base")[2] > 0
    velocity = joint_velocity(arm, q, ALONG_Y, "base", **LIMITS)
    assert velocity[2] == 0
    assert_close(tip_twist(arm, q, velocity), ALONG_Y, 1e-8)


def test_a_tracker_goes_on_when_a_joint_meets_its_limit():
    arm = configured("panda")
    start = np.array([-2.6, 0.5, arm.upper[2] - 0.02, -2, 0, 1.9, 0.5])
    target = pose([0, 0.15, 0]) @ reference_fk(arm, start)
    tracker, rows = Tracker(arm, lambda _: target, **LIMITS), [start]
    for t in np.arange(300) * PERIOD:
        rows.append(rows[-1] + PERIOD * tracker.joint_velocity(rows[-1], t))
    assert -1e-3 < overstep(arm, np.array(rows)) <= 0
    assert_close(reference_fk(arm, rows[-1]), target, 1e-6)


@needs_shared
def test_four_joints_go_sideways_with_the_goal_position():
    arm, q = published("open_manipulator_x"), np.array([0, -0.3, 0.4, 0.5])
    for limits in {}, LIMITS:
        velocity = joint_velocity(arm, q, ALONG_Y, "base", goal="position", **limits)
        assert_close(tip_twist(arm, q, velocity)[3:], ALONG_Y[3:], 1e-8)
    assert not joint_velocity(arm, q, ALONG_Y, "base", **LIMITS).any()


@each_arm_and_goal
def test_every_command_gives_a_share_of_the_twist(name, goal, rng):
    arm, rows, shares = jog_arm(name), ROWS[goal], []
    for q in sample(arm, rng, 100):
        q = np.where(rng.random(arm.dof) < 0.15, rng.choice([arm.lower, arm.upper]), q)
        q, twist = np.nan_to_num(q, posinf=0, neginf=0), rng.normal(0, 0.1, 6)
        velocity = joint_velocity(arm, q, twist, "body", goal=goal, **LIMITS)
        given = np.ravel(tip_twist(arm, q, velocity).reshape(2, 3) @ reference_fk(arm, q)[:3, :3])[rows]
        shares.append(given @ twist[rows] / (twist[rows] @ twist[rows]))
        assert_close(given, shares[-1] * twist[rows], 2e-3 * np.linalg.norm(twist))
        assert np.abs(velocity).max() < 1 + 1e-9
        assert overstep(arm, q + 0.1 * velocity) < 1e-12
    assert -1e-6 < min(shares) < 1 - 1e-6 < max(shares) < 1 + 1e-6


@pytest.mark.parametrize("goal", ["axis", "position"])
@pytest.mark.parametrize("limits", [{}, LIMITS], ids=["free", "limited"])
def test_a_goal_means_the_same_in_every_frame(goal, limits, rng):
    arm = configured("ur5e")
    for q in sample(arm, rng, 10):
        motion = rng.normal(0, 0.1, 6)
        first, *others = (
            joint_velocity(arm, q, arm.jacobian(q, frame) @ motion, frame, goal=goal, **limits)
            for frame in ("body", "space", "base")
        )
        assert first.any()
        assert_close(others, [first, first])


@each_arm_and_goal
def test_random_held_twists_neither_chatter_nor_bend(name, goal, rng):
    arm, rested = jog_arm(name), 0
    for _ in range(12):
        q, twist = random_jog(arm, goal, rng)
        run = hold(arm, q, twist, 5, goal)
        seconds, off = along_and_off(arm, run.q, twist, goal)
        assert shakes(run.velocities) <= 4
        assert overstep(arm, run.q) < 1e-12
        # A step of 10 ms along a tangent leaves the line by up to half the square of its length.
        assert off.max() < 1e-6 + np.sum(np.abs(PERIOD * run.velocities).sum(axis=1) ** 2) / 2
        if seconds[-1] > 0.2 and np.abs(run.velocities[-1]).max() < 0.01:
            rested += 1
            assert along_and_off(arm, hold(arm, run.q[-1], -twist, 1, goal).q, -twist, goal)[0][-1] > 0.1
    assert rested >= 3


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900"])
def test_an_arm_that_starts_stretched_out_can_be_jogged_in(name):
    arm, q = configured(name), np.zeros(6)
    twist = np.r_[0, 0, 0, -0.1 * np.sign(reference_fk(arm, q)[0, 3]), 0, 0]
    seconds, off = along_and_off(arm, hold(arm, q, twist, 2).q, twist)
    assert seconds[-1] > 0.5
    assert off.max() < 5e-3


def test_a_joint_a_hair_outside_its_limit_may_only_come_back():
    arm, q = configured("kuka_kr6_r900"), np.array([0, -1.3, 1.5, 0, 1, 0])
    q[0] = arm.upper[0] + 1e-4
    further = arm.jacobian(q, "base")[:, 0] * 0.1
    assert not joint_velocity(arm, q, further, "base", **LIMITS).any()
    assert_close(joint_velocity(arm, q, -further, "base", **LIMITS), [-0.1, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"twist": [0, 0, 0, np.nan, 0, 0]}, "twist"),
        ({"twist": [0, 0, 0.1]}, "twist"),
        ({"q": [np.inf] * 6}, "q"),
        ({"speed_limits": -1}, "speed_limits"),
        ({"speed_limits": [1, 1, np.nan, 1, 1, 1]}, "speed_limits"),
        ({"horizon": np.nan}, "horizon"),
        ({"goal": "point"}, "goal"),
    ],
)
def test_bad_input_is_named(keywords, cause):
    with pytest.raises(InputError, match=cause):
        joint_velocity(configured("ur5e"), **{"q": OVER_THE_TABLE, "twist": ALONG_Y} | LIMITS | keywords)
