"""The forms that a move's target may take, and bad input."""

import pickle

import numpy as np
import pytest

from arms import assert_close, configured, planar, reaches
from poe_kinematics import Chain, InputError, KinematicsError
from poe_kinematics.motion import Scene, plan_move
from workcells import urdf_with

UR, ABOVE = configured("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
START = np.full(5, 0.1)


def srdf(*states):
    def joints(values):
        return "".join(f'<joint name="{name}" value="{value}"/>' for name, value in values.items())

    listed = (
        f'<group_state name="{n}" group="{g}">{joints(values)}</group_state>' for n, g, values in states
    )
    return f'<robot name="arm">{"".join(listed)}</robot>'


SRDF = srdf(
    ("home", "hand", {"finger": 0.04}),
    ("home", "wrist", {"joint5": 2}),
    ("home", "arm", {f"joint{k}": k / 10 for k in range(1, 6)}),
    ("nod", "wrist", {"joint4": "-pi/4"}),
    ("open", "hand", {"finger": 0.04}),
    ("broken", "arm", {"joint1": "0,5"}),
    ("either", "one", {"joint1": 1}),
    ("either", "other", {"joint2": 1}),
)


def test_a_named_state_is_the_arm_s_or_its_scene_s(tmp_path):
    (tmp_path / "arm.srdf").write_text(SRDF, encoding="utf-16")
    plain = Chain.from_urdf(urdf_with(5), tip="link5")
    named = Chain.from_urdf(urdf_with(5), tip="link5", srdf=tmp_path / "arm.srdf")
    check = pickle.loads(pickle.dumps(Scene(plain, SRDF).checker()))
    for arm, accept in (named, None), (named, Scene(named).checker()), (plain, check):
        assert_close(plan_move(arm, START, "home", accept=accept).q[-1], [0.1, 0.2, 0.3, 0.4, 0.5])
        assert_close(plan_move(arm, START, "nod", accept=accept).q[-1], [0.1, 0.1, 0.1, -np.pi / 4, 0.1])
    with pytest.raises(InputError, match="needs an SRDF"):
        plan_move(plain, START, "home")


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("hom", "did you mean 'home'"),
        ("open", "unknown state 'open'"),
        ("broken", "state 'broken'.*'joint1'.*decimals with a point"),
        ("either", "'one' and 'other' each have"),
    ],
)
def test_a_bad_state(name, why):
    with pytest.raises(KinematicsError, match=why):
        plan_move(Chain.from_urdf(urdf_with(5), tip="link5", srdf=SRDF), START, name)


def test_joints_by_name_leave_the_others_where_they_are():
    end = plan_move(UR, dict(zip(UR.joint_names, ABOVE, strict=True)), {UR.joint_names[2]: 1}).q[-1]
    assert_close(end, [0, -1.2, 1, -1.97, -1.57, 0])


@pytest.mark.parametrize("goal", ["pose", "axis", "position", "position_first"])
def test_each_goal_ends_at_ik_s_answer(goal):
    target = UR.fk(ABOVE + 0.3)
    end = plan_move(UR, ABOVE, target, goal).q[-1]
    assert reaches(UR, end, target, goal.removesuffix("_first"), 1e-6)
    assert_close(end, UR.ik(target, ABOVE, goal).q, 1e-6)


def test_three_numbers_are_a_position_only_for_that_goal():
    arm, numbers = planar(1, 1, 1), [1.0, 2.0, 0.0]
    assert_close(plan_move(arm, [0, 0.5, 0], numbers).q[-1], numbers)
    assert_close(arm.fk(plan_move(arm, [0, 0.5, 0], numbers, "position").q[-1])[:3, 3], numbers, 1e-6)


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"start": [0, 0]}, "the start"),
        ({"start": [np.nan] * 6}, "the start"),
        ({"target": [0, 0]}, "the target"),
        ({"target": [np.inf] * 6}, "the target"),
        ({"target": {"elbow": 1}}, "elbow"),
        ({"target": np.zeros((4, 4))}, "target"),
        ({"target": np.zeros((2, 6))}, "target"),
        ({"target": None}, "target"),
        ({"target": [[1, 2], [3]]}, "target"),
        ({"goal": "grasp"}, "unknown goal"),
        ({"accept": 3}, "accept must be callable"),
        ({"accept": [bool, "x"]}, "accept must be callable"),
        ({"accept": Scene(planar(1, 1)).checker()}, "2"),
        ({"timeout": 0}, "timeout"),
        ({"timeout": np.nan}, "timeout"),
        ({"speed_limits": -1}, "speed_limits"),
        ({"jerk_limits": [1, 2]}, "jerk_limits"),
        ({"wieghts": 1}, "did you mean 'weights'"),
    ],
)
def test_bad_input(change, why):
    with pytest.raises(InputError, match=why):
        plan_move(UR, **{"start": ABOVE, "target": ABOVE + 0.1} | change)
