"""Filters that are no checker: a cup that stays upright, and walls that can only be asked about."""

import numpy as np
import pytest

from arms import assert_close, configured, pose
from gantries import gantry_scene
from poe_kinematics import Chain
from poe_kinematics.motion import Attached, Scene, Shape, plan_move
from trajectories import assert_within_limits, run
from workcells import Judge, urdf_with

GANTRY, _ = gantry_scene()


@pytest.mark.parametrize("count", [1, pytest.param(10, marks=pytest.mark.lengthy)])
@pytest.mark.parametrize("joints", [5, 6, 7, 8])
@pytest.mark.parametrize("tilt", [0.05, 0.3])
def test_a_cup_stays_upright_over_a_wall(joints, tilt, count, rng):
    arm = Chain.from_urdf(urdf := urdf_with(joints), tip=f"link{joints}")
    wall = np.array([0.5, 0.02, 0.5]), pose([0.55, 0, 0.1])
    scene, judge = Scene(arm), Judge.of_text(urdf).among([wall])
    scene.add("wall", Shape.box(*wall))
    check = scene.checker()

    def is_upright(q):
        return -arm.fk(q)[2, 2] > np.cos(tilt)

    for x, y, z in rng.uniform([0.35, 0.2, 0.1], [0.45, 0.3, 0.2], (count, 3)):
        here, there = (pose([x, side * y, z], [0, np.pi, 0]) for side in (-1, 1))
        start = arm.ik(here, np.full(arm.dof, 0.4), "axis", check).q
        trajectory = plan_move(arm, start, there, "axis", [check, is_upright], timeout=60)
        assert trajectory.fraction == 1, trajectory.reason
        assert all(map(is_upright, assert_within_limits(arm, start, trajectory).q))
        assert not judge.contacts_along(trajectory).size


@pytest.mark.parametrize("turn", [[0, 0, 0], [np.pi / 2, 0, 0], [0.4, 0.7, 0]])
def test_a_tray_keeps_its_whole_orientation_however_the_arm_is_mounted(turn):
    ur, T = configured("ur5e"), pose(rotation_vector=turn)
    arm = Chain.from_screws([[*T[:3, :3] @ S[:3], *T[:3, :3] @ S[3:]] for S in ur.screws], T @ ur.home)
    start = np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
    end, R = np.add(start, [1.5, 0, 0, 0, 0, 1.5]), arm.fk(start)[:3, :3]
    scene = Scene(arm)
    scene.add("ball", Shape.sphere(0.1, arm.fk((start + end) / 2)))

    def is_level(q):
        return np.trace(R.T @ arm.fk(q)[:3, :3]) > 1 + 2 * np.cos(0.05)

    tray = Attached("tray", arm.tip_frame, [Shape.box([0.2, 0.2, 0.01], pose([0, 0, 0.05]))])
    trajectory = plan_move(arm, start, end, accept=[is_level, scene.checker([tray])], timeout=60)
    assert trajectory.fraction == 1 and all(map(is_level, run(trajectory).q))


def test_a_wall_that_is_thinner_than_the_search_looks_is_still_gone_round():
    def is_off_the_wall(q):
        return not (0.0123 < q[0] < 0.0143 and np.abs(q[1:]).max() < 0.05)

    trajectory = plan_move(GANTRY, [-0.1, 0, 0], [0.1, 0, 0], accept=is_off_the_wall, timeout=60)
    q = run(trajectory, 50).q
    assert_close(q[-1], [0.1, 0, 0])
    assert np.abs(q[np.abs(q[:, 0] - 0.0133) < 1e-3, 1:]).max(axis=1).min() > 0.049


def test_a_start_that_a_filter_just_refuses_comes_back():
    trajectory = plan_move(GANTRY, [0, 0, -0.002], [1, 0, 0.01], accept=lambda q: q[2] > 0)
    q = run(trajectory).q
    assert trajectory.fraction == 1 and np.all(q[np.linalg.norm(q, axis=1) > 0.012, 2] > 0)


def test_a_filter_that_raises_in_the_search_ends_the_call():
    def faulty(q):
        if abs(q[1]) > 0.2:
            raise KeyboardInterrupt
        return abs(q[0]) > 0.1

    with pytest.raises(KeyboardInterrupt):
        plan_move(GANTRY, [-1, 0, 0], [1, 0, 0], accept=faulty)


def test_a_filter_that_spoils_its_argument_spoils_no_move():
    def spoiling(q):
        verdict, q[:] = np.linalg.norm(q) > 0.3, 0
        return verdict

    q = run(plan_move(GANTRY, [-1, 0, 0], [1, 0, 0], accept=spoiling)).q
    assert_close(q[[0, -1]], [[-1, 0, 0], [1, 0, 0]])
    assert np.linalg.norm(q, axis=1).min() > 0.299
