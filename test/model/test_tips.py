"""Which link is the tip, and which joints are only a gripper's."""

import re

import pytest

from descriptions import arm_of, limb, limbs, robot
from poe_kinematics import Chain, ModelError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def offered(text):
    with pytest.raises(ModelError, match=r"--tip.*tip=.*tip_frame") as refusal:
        Chain.from_urdf(text)
    return [(link, int(count)) for link, count in re.findall(r"(\w+) \((\d+) joints?\)", str(refusal.value))]


def test_the_likely_tips_come_first_and_only_a_handful_are_shown(rng):
    for _ in range(30):
        count, parts = int(rng.integers(5, 8)), limbs(2, "head_")
        for side in "left_", "right_":
            wrist = f"{side}l{count}"
            parts += [*limbs(count, side), limb(f"{side}mount", wrist, f"{side}tcp", "fixed")]
            for digit in "abc":  # nothing in their names says that they are fingers
                parts += limbs(2, f"{side}{digit}_", wrist)
            for index in range(15):
                holder = f"{side}l{rng.integers(1, count + 1)}"
                parts.append(limb(f"{side}fix{index}", holder, f"{side}frame{index}", "fixed"))
        tips = offered(robot(["base"], *rng.permutation(parts)))
        assert set(tips[:2]) == {("left_tcp", count), ("right_tcp", count)}
        assert len(tips) == 5 and {joints for _, joints in tips} == {count}


def test_a_linkage_beside_the_arm_is_no_hand():
    text = arm_of(6, *limbs(1, "rod_", "l3"), limb("m", "l6", "flange", "fixed"))
    assert offered(text)[0] == ("flange", 6)
    assert Chain.from_urdf(text, tip="flange").dof == 6


@pytest.mark.parametrize(
    "jaw",
    [
        limb("j4", "l3", "Moving_Jaw"),
        limb("gripper", "l3", "l4"),
        limb("jointGripper", "l3", "mover", "prismatic"),
        limb("j4", "l3", "l4", "prismatic").replace('lower="-2" upper="2"', 'lower="0" upper="0.04"'),
        limb("finger_1", "l3", "l4") + limb("finger_2", "l4", "l5") + limb("pad", "l5", "l6", "fixed"),
    ],
)
def test_a_jaw_that_is_the_only_end(jaw):
    with pytest.warns(UserWarning, match=r"gripper's joint.*likely tip is 'l3' \(3 joints\).*--tip"):
        assert Chain.from_urdf(arm_of(3, jaw)).dof > 3
    assert Chain.from_urdf(arm_of(3, jaw), tip="l3").dof == 3


def test_a_finger_that_is_given_as_the_tip():
    text = arm_of(6, limb("m", "l6", "hand", "fixed"), limb("a", "hand", "one"), limb("b", "hand", "two"))
    with pytest.warns(UserWarning, match="'a' looks like a gripper's joint.*likely tip is 'hand'"):
        Chain.from_urdf(text, tip="one")


@pytest.mark.parametrize(
    "last",
    [
        limb("wrist_roll", "l3", "gripper"),
        limb("gripper_roll", "l3", "Fixed_Jaw"),
        limb("z", "l3", "quill", "prismatic"),
    ],
)
def test_an_arms_own_last_joint_is_not_doubted(last):
    assert Chain.from_urdf(arm_of(3, last)).dof == 4


def test_a_finger_by_itself_is_an_arm():
    assert Chain.from_urdf(robot(["base"], *limbs(3, "finger_"))).dof == 3


def test_a_prefixed_tool0_is_the_tip_unless_there_is_a_second_arm():
    frames = [limb(f"to_{name}", "l6", name, "fixed") for name in ("left_ft_frame", "left_tool0")]
    assert Chain.from_urdf(arm_of(6, *frames)).tip_frame == "left_tool0"
    assert offered(arm_of(6, *frames, *limbs(6, "right_")))[:2] == [("left_tool0", 6), ("right_l6", 6)]
