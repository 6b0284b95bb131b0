"""Real robots, from the descriptions that their makers publish."""

import subprocess
import sys

import numpy as np
import pytest

from arms import (
    SHARED,
    X,
    Y,
    Z,
    assert_close,
    assert_complete,
    needs_shared,
    pose,
    published,
    reaches,
    sample,
)
from poe_kinematics import Chain, Status

pytestmark = needs_shared


@pytest.mark.parametrize("arguments", [[], ["--checks", "hard", "--poses", "400"]])
def test_acceptance(arguments):
    run = subprocess.run(
        [sys.executable, SHARED / "acceptance.py", *arguments], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_five_joints_meet_their_own_pose_turned_a_little(rng):
    arm = published("so101")
    for q, seed, axis in zip(
        *sample(arm, rng, 200).reshape(2, 100, 5), rng.normal(size=(100, 3)), strict=True
    ):
        target = arm.fk(q) @ pose(rotation_vector=0.1 * axis / np.linalg.norm(axis))
        for start in (seed, q):
            assert arm.ik(target, start, position_tolerance=1e-3, orientation_tolerance=0.2).success


def test_a_tool_beyond_the_flange():
    bare = published("puma560")
    arm = Chain.from_screws(bare.screws, bare.home @ pose(0.1 * Z), limits=np.c_[bare.lower, bare.upper])
    assert_complete(arm, np.array([0.2, 0.5, -0.4, 0.3, 0.8, 0.1]))


def test_two_base_frames_half_a_turn_apart_give_the_same_joints():
    target = pose([0.3, 0.2, 0.4], [2, 1, 0])
    in_base, in_base_link = Chain.from_urdf(SHARED / "robots/ur5e.urdf", "base", "tool0"), published("ur5e")
    assert_close(in_base.ik_all(target), in_base_link.ik_all(pose(rotation_vector=np.pi * Z) @ target))


@pytest.mark.parametrize("axis", [X, Y])
def test_ur3e_with_the_tool_half_a_turn_round(axis):
    arm, target = published("ur3e"), pose([-0.2, -0.2, 0.2], np.pi * axis)
    assert reaches(arm, arm.ik(target).q, target)


def test_a_position_for_a_four_joint_arm():
    arm, target = published("interbotix_px100"), pose([0.2, 0, 0.19])
    assert reaches(arm, arm.ik(target, goal="position").q, target, "position")


def test_a_tilted_elbow_keeps_every_branch(rng):
    ideal = published("ur5e")
    screws, elbow = ideal.screws.copy(), ideal.fk(np.zeros(6), "forearm_link")[:3, 3]
    screws[2, :3] = pose(rotation_vector=0.006 * X)[:3, :3] @ screws[2, :3]
    screws[2, 3:] = np.cross(elbow, screws[2, :3])
    arm = Chain.from_screws(screws, ideal.home)
    assert max(len(assert_complete(arm, q)) for q in sample(arm, rng, 300)) >= 8


def test_the_limits_and_the_reach_are_different_reasons():
    arm = published("puma560")
    assert arm.ik(pose(10 * X)).status == Status.OUT_OF_REACH
    assert arm.ik(arm.fk([0, 0.3, 0.2, 0, 3, 0])).status == Status.OUTSIDE_LIMITS
