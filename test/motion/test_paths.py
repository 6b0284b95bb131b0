import numpy as np
import pytest

from arms import X, assert_close, configured, planar, pose, random_arm, reaches, sample
from poe_kinematics import InputError
from poe_kinematics.motion import follow_path

PI = np.pi


def assert_follows(arm, path, poses, goal="pose", step=0.2):
    assert (path.fraction, path.reason) == (1, "")
    assert all(reaches(arm, q, T, goal, 1e-6) for q, T in zip(path.q, poses, strict=True))
    assert np.abs(np.diff(path.q, axis=0)).max() < step


@pytest.mark.parametrize("layout", ["RRRmmm", "RpppRR", "RRRRRR", "RRPmmm", "Rppp"])
def test_the_poses_of_a_joint_motion_can_be_followed(layout, rng):
    arm = random_arm(layout, rng)
    for ends in sample(arm, rng, 20).reshape(10, 2, -1):
        motion = np.linspace(*ends, 200)
        for start in (motion[0], None):
            assert_follows(arm, follow_path(arm, arm.fk(motion), start), arm.fk(motion), step=PI / 4)


def test_it_picks_the_branch_that_lasts_where_greedy_stepping_meets_a_limit():
    arm = planar(1, 1, limits=[[-1.2, 1.5], [-3, 3]])
    poses = [pose([1.5 * np.cos(angle), 1.5 * np.sin(angle), 0]) for angle in np.linspace(-0.1, 1.8, 100)]
    nearest = arm.ik(poses[0], goal="position").q
    greedy = follow_path(arm, poses, nearest, goal="position")
    assert greedy.fraction == len(greedy.q) / 100 == 0.46
    assert greedy.reason.startswith("stopped before pose 46: outside the limits: joint 'joint1'")
    assert_follows(arm, follow_path(arm, poses, goal="position"), poses, "position")


def test_it_picks_the_whole_turn_that_lasts():
    arm = configured("ur5e")
    motion = np.linspace([0, -1, 1, 0, 1, -5.5], [0, -1, 1, 0, 1, 5.5], 300)
    assert_follows(arm, follow_path(arm, arm.fk(motion)), arm.fk(motion))
    wound = follow_path(arm, arm.fk(motion), motion[0] + [0, 0, 0, 0, 0, 2 * PI])
    assert wound.fraction == pytest.approx(0.5, abs=0.01)
    assert "outside the limits: joint 'wrist_3_joint'" in wound.reason


@pytest.mark.parametrize("name", ["kuka_kr6_r900", "ur5e"])
@pytest.mark.parametrize("count", [40, 41])
def test_a_straight_wrist_is_passed_without_a_flip(name, count):
    arm = configured(name)
    motion = np.linspace([0, -0.8, 0.9, 1, -0.3, -1], [0.2, -0.8, 0.9, 1, 0.3, -1], count)
    assert_close(follow_path(arm, arm.fk(motion), motion[0]).q, motion, 1e-2)
    assert_follows(arm, follow_path(arm, arm.fk(motion)), arm.fk(motion), step=0.1)


def test_it_does_not_hop_to_the_other_elbow_however_near():
    arm = planar(1, 1, limits=[[-1, 0.2], [-3, 3]])
    motion = np.linspace([0, -0.2], [0.3, -0.2], 301) + np.array([5e-4, 0])
    assert_close(follow_path(arm, arm.fk(motion), motion[0], goal="position").q, motion[:200])


def test_it_says_where_and_why_it_stops():
    arm = planar(1, 1)
    points = np.linspace([1.05, 0, 0], [2.95, 0, 0], 20)
    assert follow_path(arm, points, goal="position").reason.startswith("stopped before pose 10: out of reach")
    vetoed = follow_path(arm, points, goal="position", accept=lambda q: abs(q[1]) > 1.5)
    assert (len(vetoed.q), "rejected" in vetoed.reason) == (5, True)
    assert "would jump" in follow_path(arm, points, [2, 0.5], goal="position").reason
    assert follow_path(arm, [pose(9 * X)]).q.shape == (0, 2)
    with pytest.raises(InputError, match="poses must be"):
        follow_path(arm, np.eye(4))


def test_a_redundant_arm_makes_room_for_what_lies_ahead(rng):
    arm, completed, greedy_completed = configured("panda"), 0, 0
    for ends in sample(arm, rng, 60).reshape(30, 2, 7):
        poses = arm.fk(np.linspace(*ends, 200))
        steps = [ends[0]]
        for T in poses:
            steps.append(arm.ik(T, steps[-1]).q)
        greedy_completed += np.abs(np.diff(steps, axis=0)).max() < PI / 4
        for start in (ends[0], None):
            path = follow_path(arm, poses, start)
            if path.fraction == 1:
                assert_follows(arm, path, poses, step=PI / 4)
                completed += 1
    assert greedy_completed < 27
    assert completed >= 58  # of 60: a search
