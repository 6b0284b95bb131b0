"""An SRDF's group gives the base and the tip."""

import json

import pytest

from descriptions import arm_of, limb, write, xacro
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats.srdf import Semantics
from poe_kinematics.model.articulated import model_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

URDF = arm_of(
    6,
    limb("to_flange", "l6", "flange", "fixed"),
    limb("to_camera", "l6", "camera", "fixed"),
    *(limb(f"{side}_joint", "flange", f"{side}_finger", "prismatic") for side in ("left", "right")),
)


def listing(tag, names):
    return "".join(f'<{tag} name="{name}"/>' for name in names)


def srdf(more="", **groups):
    listed = "".join(f'<group name="{name}">{members}</group>' for name, members in groups.items())
    return f'<robot name="r">{listed}{more}</robot>'


def chain(base, tip):
    return f'<chain base_link="{base}" tip_link="{tip}"/>'


def ends(text, **keywords):
    arm = Chain.from_urdf(URDF, srdf=text, **keywords)
    return arm.base_frame, arm.tip_frame


HAND = listing("joint", ["left_joint", "right_joint"])
BOTH = srdf(arm=chain("l1", "flange"), hand=HAND, all=listing("group", ["arm", "hand"]))


def test_any_stretch_of_the_arm_in_any_form_and_order(rng):
    links, joints = (
        ["base", *(f"l{n}" for n in range(1, 7)), "flange"],
        [*(f"j{n}" for n in range(1, 7)), "to_flange"],
    )
    for _ in range(30):
        first = rng.integers(0, 6)
        last = rng.integers(first + 1, 8)
        middle = rng.integers(first, last)
        forms = [
            chain(links[first], links[last]),
            listing("joint", rng.permutation(joints[first:last])),
            listing("link", rng.permutation(links[first + 1 : last + 1])),
            listing("group", ["part"]) + listing("joint", joints[middle:last]),
        ]
        for form in forms:
            text = srdf(arm=form, part=chain(links[first], links[middle]))
            assert ends(text, group="arm") == (links[first], links[last]), text


def test_the_root_and_a_virtual_joint_may_be_listed():
    members = listing("link", ["base", "l1", "l2"]) + listing("joint", ["anchor"])
    assert ends(srdf('<virtual_joint name="anchor"/>', arm=members), group="arm") == ("base", "l2")


def test_of_several_last_links_the_one_that_carries_the_hand():
    members = listing("link", ["l5", "l6", "camera", "flange"])
    assert ends(srdf(arm=members), group="arm") == ("l4", "flange")
    carrier = '<end_effector name="e" group="hand" parent_link="camera"/>'
    assert ends(srdf(carrier, arm=members), group="arm") == ("l4", "camera")


def test_what_is_given_overrides_the_group_and_one_arm_needs_no_name():
    assert ends(BOTH) == ("l1", "flange")
    assert ends(BOTH, group="arm", tip="camera") == ("l1", "camera")
    assert ends(BOTH, group="arm", base="base") == ("base", "flange")
    assert ends(BOTH, tip="camera") == ("base", "camera")


@pytest.mark.parametrize(
    ("text", "group", "cause"),
    [
        (BOTH, "amr", r"unknown group 'amr' \(did you mean 'arm'\?\); choose from arm, hand, all"),
        (BOTH, "all", "'all' is not one chain.*its parts are arm, hand"),
        (srdf(a=chain("base", "l3"), b=chain("l2", "l6")), None, "group a or b; say which with --group"),
        (srdf(a=listing("joint", ["j1", "j3"])), "a", "skips 'j2'"),
        (srdf(a=listing("joint", ["j1", "j9"])), "a", "unknown joint 'j9'"),
        (srdf(a=chain("base", "hand")), "a", "unknown link 'hand'"),
        (srdf(a=listing("group", "ab"), b=listing("group", "a")), "a", "no joint that moves"),
    ],
)
def test_a_group_that_gives_no_arm(text, group, cause):
    with pytest.raises(ModelError, match=cause):
        ends(text, group=group)


def base_and_tips(members):
    text = srdf(it=members, arm=chain("l1", "flange"), hand=HAND)
    return Semantics(text, "it").base_and_tips(model_of(Chain.from_urdf(URDF, tip="flange")).tree)


@pytest.mark.parametrize(
    ("members", "base"),
    [
        (HAND, "flange"),
        (listing("link", ["flange", "left_finger", "right_finger"]), "flange"),
        (listing("group", ["arm", "hand"]), "l1"),
        (listing("group", ["hand", "arm"]) + listing("joint", ["j1"]), "base"),
        (chain("l4", "left_finger") + chain("l5", "right_finger"), "l4"),
    ],
)
def test_a_group_that_branches_has_a_tip_on_each_branch(members, base):
    assert base_and_tips(members) == (base, ("left_finger", "right_finger"))


def test_a_group_that_branches_may_not_skip_a_joint():
    with pytest.raises(ModelError, match="skips 'j6'"):
        base_and_tips(HAND + listing("joint", ["j5"]))


def test_a_group_needs_an_srdf_and_an_srdf_a_urdf():
    with pytest.raises(InputError, match="needs its SRDF"):
        ends(None, group="arm")
    with pytest.raises(InputError, match="go with a URDF"):
        Chain.load("ur5e", srdf=BOTH, group="arm")


def test_the_command_and_an_srdf_in_xacro(tmp_path, capsys):
    urdf = write(tmp_path / "arm.urdf", URDF)
    file = write(
        tmp_path / "arm.srdf.xacro", xacro(f'<group name="arm">{chain("l1", "$(arg last)")}</group>')
    )
    assert main(["info", str(urdf), "last:=l4", "--srdf", str(file), "--group", "arm", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["joint_names"] == ["j2", "j3", "j4"]


def test_a_config_files_group_name(tmp_path):
    write(tmp_path / "arm.urdf", URDF)
    write(tmp_path / "arm.srdf", BOTH)

    def opened(more, **keywords):
        text = f"urdf: arm.urdf\nrobot_description_semantic: arm.srdf\n{more}"
        arm = Chain.load(write(tmp_path / "arm.yaml", text), **keywords)
        return arm.base_frame, arm.tip_frame

    assert opened("group_name: arm") == opened("tip_frame: l2", group="arm") == ("l1", "flange")
    assert opened("group_name: arm", tip="camera") == ("l1", "camera")
    assert opened("group_name: arm\ntip_frame: camera") == ("base", "camera")
    with pytest.raises(ModelError, match="unknown group 'other'"):
        opened("group_name: other")
    write(tmp_path / "arm.urdf", arm_of(3))
    with pytest.warns(UserWarning, match="unknown group 'other'.*runs from 'base' to 'l3'"):
        assert opened("group_name: other") == ("base", "l3")
