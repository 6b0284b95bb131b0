"""plan_move and ik for two arms in one scene. Pinocchio and coal judge the collisions."""

import numpy as np
import pytest

from arms import pose
from poe_kinematics import InputError, Tree
from poe_kinematics.motion import Attached, Scene, Shape, plan_cartesian, plan_move
from trajectories import assert_within_limits
from trees import LEFT, READY, RIGHT, TWO_HANDS, Collisions, random_tree, two_hands

JUDGED = two_hands()
TREE = JUDGED.robot


def free_sample(check, rng):
    while not check(q := JUDGED.sample(rng)):
        pass
    return q


def test_the_checker_agrees_with_pinocchio(rng):
    check, collisions = Scene(TREE).checker(), Collisions()
    verdicts = [(bool(check(q)), collisions.is_free(q)) for q in (JUDGED.sample(rng) for _ in range(500))]
    assert {*verdicts} == {(True, True), (False, False)}


@pytest.mark.parametrize("count", [6, pytest.param(100, marks=pytest.mark.lengthy)])
def test_the_arms_go_round_each_other(count, rng):
    check, collisions = Scene(TREE).checker(), Collisions()
    for number in range(count):
        while check.along([start := free_sample(check, rng), end := free_sample(check, rng)]):
            pass
        targets = JUDGED.fk(end)
        assert collisions.is_free((result := TREE.ik(targets, start, accept=check)).q) and result.success
        trajectory = plan_move(TREE, start, targets if number % 2 else end, accept=check)
        assert trajectory.fraction == 1 and JUDGED.reaches(trajectory.q[-1], targets)
        assert all(map(collisions.is_free, assert_within_limits(TREE, start, trajectory).q[::3]))


def test_a_limb_that_has_no_target_ends_where_it_began():
    target = {LEFT: pose([0.05, 0.1, 0.1]) @ JUDGED.fk(READY)[LEFT]}
    q = plan_move(TREE, READY, {LEFT: target[LEFT][:3, 3]}, "position", Scene(TREE).checker()).q[-1]
    assert JUDGED.reaches(q, target, "position") and q[9:] == pytest.approx(READY[9:])


def test_hands_that_are_sent_to_one_place_stay_and_say_why():
    T = pose([0, -0.2, 0]) @ JUDGED.fk(READY)[LEFT]
    trajectory = plan_move(TREE, READY, {LEFT: T, RIGHT: T}, accept=Scene(TREE).checker())
    assert trajectory.fraction == 0 and "the goal is blocked: in collision" in trajectory.reason
    assert RIGHT in plan_move(TREE, READY, {RIGHT: pose([3, 0, 0])}).reason


def test_states_of_one_name_are_joined_across_the_limbs():
    states = "".join(
        f'<group_state name="up" group="{side}"><joint name="{side}_elbow" value="{value}"/></group_state>'
        for side, value in [("left", -2), ("right", -1)]
    )
    tree = Tree.load(TWO_HANDS, srdf=f"<robot name='r'>{states}</robot>")
    assert plan_move(tree, READY, "up").q[-1, [5, 12]] == pytest.approx([-2, -1])


def test_the_last_of_64_joints_goes_round_an_obstacle(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 8, [7] * 8)
    tree, start, end = judged.robot, np.zeros(64), np.r_[np.zeros(57), judged.robot.upper[57:] / 2]
    scene = Scene(tree)
    scene.add("ball", Shape.sphere(0.02, judged.fk(end / 2)["tip7"]))
    check = scene.checker([Attached("pen", "tip7", [Shape.sphere(0.01)])])
    trajectory = plan_move(tree, start, end, accept=check)
    tips = tree.fk(assert_within_limits(tree, start, trajectory).q, "tip7")
    assert trajectory.fraction == 1 and not check(end / 2)
    assert np.linalg.norm((tips - judged.fk(end / 2)["tip7"])[:, :3, 3], axis=1).min() > 0.03


def test_what_only_a_chain_can_do_is_refused():
    with pytest.raises(InputError, match="mapping by tip"):
        plan_move(TREE, READY, np.eye(4))
    with pytest.raises(InputError, match="Chain"):
        plan_cartesian(TREE, READY, [np.eye(4)])
