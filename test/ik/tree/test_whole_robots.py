"""Tree.ik on published and random robots, judged by Pinocchio."""

import numpy as np
import pytest

from meshed_robots import ROBOTS
from trees import Judged, random_tree

G1, WRISTS = "g1_description/urdf/g1_29dof_rev_1_0.urdf", ["left_wrist_yaw_link", "right_wrist_yaw_link"]
PUBLISHED = {
    "G1": (G1, "pelvis", WRISTS, "pose"),
    "G1 on one foot": (G1, "left_ankle_roll_link", [*WRISTS, "right_ankle_roll_link"], "pose"),
    "G1 with hands": ("g1_description/urdf/g1_29dof_with_hand_rev_1_0.urdf", None, None, "position"),
    "Allegro": (
        "allegro_hand_description/urdf/allegro_right_hand.urdf",
        "palm_link",
        [f"link_{number}.0_tip" for number in (3, 7, 11, 15)],
        "position",
    ),
    "Talos": (
        "talos_data/robots/talos_reduced.urdf",
        "base_link",
        ["arm_left_7_link", "arm_right_7_link", "head_2_link"],
        "pose",
    ),
    "PR2": (
        "pr2_description/urdf/pr2.urdf",
        "base_link",
        ["l_wrist_roll_link", "r_wrist_roll_link"],
        "axis",
    ),
}
CONDITIONS = {"pose": 6, "axis": 5, "position": 3}


def sizes(ordinary, lengthy):
    return pytest.mark.parametrize("count", [ordinary, pytest.param(lengthy, marks=pytest.mark.lengthy)])


def trials(judged, goal, count, rng):
    """For each target: whether a random seed solves it, and a close one by no more than the known joints."""
    outcomes = []
    for _ in range(count):
        known = judged.sample(rng)
        targets, close = judged.fk(known), judged.near(rng, known, rng.choice([0.03, 0.1, 0.3]))
        from_far, from_close = (judged.robot.ik(targets, seed, goal) for seed in (judged.sample(rng), close))
        for result in from_far, from_close:
            assert result.success == judged.reaches(result.q, targets, goal) != bool(result.reason)
        is_near = np.linalg.norm(from_close.q - close) <= np.linalg.norm(known - close) + 1e-6
        outcomes.append((from_far.success, from_close.success and is_near))
    return outcomes


@sizes(30, 500)
@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_robot_is_solved_near_its_seed(name, count, rng):
    file, base, tips, goal = PUBLISHED[name]
    assert np.mean(trials(Judged(ROBOTS / file, base, tips), goal, count, rng), axis=0).min() >= 0.99


@sizes(12, 150)
def test_random_trees_are_solved_near_their_seeds(count, rng, tmp_path):
    """Their limbs have too few joints of their own, just enough, or some to spare."""
    outcomes = []
    for _ in range(count):
        goals = rng.choice([*CONDITIONS], rng.integers(2, 5)).tolist()
        limbs = [max(1, CONDITIONS[goal] + rng.integers(-3, 2)) for goal in goals]
        judged = random_tree(rng, tmp_path, rng.integers(5), limbs)
        outcomes += trials(judged, dict(zip(judged.robot.tips, goals, strict=True)), 15, rng)
    assert np.mean(outcomes, axis=0).min() >= 0.99


def test_a_tree_of_64_joints_is_posed_and_solved(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 8, [7] * 8)
    robot, q = judged.robot, judged.sample(rng)
    assert robot.dof == 64 and np.all(trials(judged, "pose", 3, rng))
    step = rng.normal(0, 1e-7, 64)
    for tip, T in judged.fk(q).items():
        assert np.abs(robot.fk(q)[tip] - T).max() < 1e-12
        shift = (judged.fk(q + step)[tip] - T)[:3, 3]
        assert robot.jacobian(q, "base")[tip][3:] @ step == pytest.approx(shift, abs=1e-11)
    last = robot.joint_names[-1]
    assert robot.ik(judged.fk(q), judged.near(rng, q), locked={last: q[-1]}).q[-1] == q[-1]
