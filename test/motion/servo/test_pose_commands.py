"""Following a pose, as in teleoperation."""

import numpy as np
import pytest

from arms import Z, assert_close, configured, pose, reaches, reference_fk, sample
from jogs import OVER_THE_TABLE, each_arm_and_goal, jog_arm, overstep, random_jog, shakes
from rigs import Rig


@each_arm_and_goal
def test_a_pose_close_by_is_reached(name, goal, rng):
    arm = jog_arm(name)
    for _ in range(5):
        q = random_jog(arm, goal, rng)[0]
        target = reference_fk(arm, np.clip(q + rng.uniform(-0.2, 0.2, arm.dof), arm.lower, arm.upper))
        rig = Rig(arm, q, goal)
        assert shakes(rig.run(5, target).velocities) <= 8
        assert reaches(arm, rig.q, target, goal, 1e-3)


def test_the_way_is_straight_and_does_not_overshoot():
    arm = configured("ur5e")
    start = reference_fk(arm, OVER_THE_TABLE)
    way = np.array([0.1, -0.3, -0.1])
    run = Rig(arm, OVER_THE_TABLE, lag=0.04).run(5, pose(way) @ start)
    moved = np.array([reference_fk(arm, q)[:3, 3] - start[:3, 3] for q in run.q[::5]])
    share = moved @ way / (way @ way)
    assert_close(moved, np.outer(share, way), 2e-3)
    assert share.max() < 1.001
    assert share[-1] == pytest.approx(1, abs=1e-4)


def test_a_moving_pose_is_not_trailed():
    arm = configured("ur5e")
    start = reference_fk(arm, OVER_THE_TABLE)

    def circle(t):
        return pose(0.1 * np.array([np.cos(t) - 1, np.sin(t), 0])) @ start

    rig = Rig(arm, OVER_THE_TABLE, acceleration=10)
    run = rig.run(6, circle)
    assert shakes(run.velocities) <= 2
    assert_close(reference_fk(arm, rig.q), circle(6 - 0.01), 0.001)


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda"])
def test_a_pose_out_of_reach_is_approached(name):
    arm = configured(name)
    q = {"ur5e": OVER_THE_TABLE, "panda": [0, -0.8, 0, -2.4, 0, 1.6, 0.8]}.get(name, [0, -1.3, 1.5, 0, 1, 0])
    start = reference_fk(arm, q)
    target = pose(1.5 * start[:3, 3] * (1 - Z)) @ start
    rig = Rig(arm, q)
    rig.run(15, target)
    assert rig.reason == "the pose is out of reach from here"
    assert np.abs(rig.command).max() < 0.02
    left, best = (
        np.linalg.norm((reference_fk(arm, row) - target)[:3, 3]) for row in (rig.q, arm.ik(target, rig.q).q)
    )
    assert left < best + 0.02


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900"])
def test_a_hand_that_goes_too_far_and_returns_finds_the_arm_as_it_was(name, rng):
    arm = configured(name)
    for _ in range(8):
        q = np.array(OVER_THE_TABLE if name == "ur5e" else [0, -1.3, 1.5, 0, 1, 0]) + rng.uniform(
            -0.3, 0.3, 6
        )
        start = reference_fk(arm, q)
        way = start[:3, 3] * (1 - Z) / np.hypot(*start[:2, 3]) + rng.normal(0, 0.2, 3)
        rig = Rig(arm, q)
        rig.run(6, lambda t, way=way, start=start: pose(min(0.2 * t, 0.7) * way) @ start)
        assert "reach" in rig.reason
        rig.run(7, lambda t, way=way, start=start: pose(max(0.7 - 0.2 * t, 0) * way) @ start)
        assert_close(rig.q, q, 2e-3)


def test_a_pose_beyond_a_straight_wrist_is_reached():
    arm = configured("kuka_kr6_r900")
    target = reference_fk(arm, [0, -1.3, 1.5, 0, -0.4, 0])
    rig = Rig(arm, [0, -1.3, 1.5, 0, 0.4, 0])
    rig.run(8, target)
    assert reaches(arm, rig.q, target, tolerance=1e-3)


@each_arm_and_goal
def test_poses_that_jump_about_pass_no_limit_and_leave_no_chatter(name, goal, rng):
    arm = jog_arm(name)
    rig = Rig(arm, random_jog(arm, goal, rng)[0], goal)
    for stretch in rng.choice([1, 1, 3], 6):
        target = reference_fk(arm, sample(arm, rng))
        target[:3, 3] *= stretch
        run = rig.run(8, target)
        assert overstep(arm, run.q) <= 0
        assert shakes(run.velocities) <= 20
