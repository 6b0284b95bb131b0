import codecs
import re

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, reaches, sample
from descriptions import LIMIT, joint, pinocchio_pose, robot
from poe_kinematics import Chain, ModelError

BRANCHED = robot(
    "abcdefg",
    joint("rail", "prismatic", "a", "b", f'<axis xyz="-1 0 0"/>{LIMIT}'),
    joint(
        "long", "revolute", "b", "c", f'<origin xyz="0 .2 .3" rpy=".1 .2 .3"/><axis xyz="0 0 1.5"/>{LIMIT}'
    ),
    joint("plain", "revolute", "c", "d"),
    joint("mount", "fixed", "d", "e", '<origin xyz=".5 0 .1" rpy="1 0 2"/>'),
    joint("side", "revolute", "b", "f", f'<origin xyz="1 0 0" rpy="0 1 0"/><axis xyz="1 1 0"/>{LIMIT}'),
    joint("pad", "fixed", "f", "g", '<origin xyz="0 0 .4"/>'),
    '<transmission name="t"><joint name="rail"/></transmission>',
)


JAW_BESIDE_A_TOOL = [
    joint("arm", "revolute", "a", "b"),
    joint("jaw", "revolute", "b", "c"),
    joint("tool", "fixed", "b", "d"),
]


@pytest.mark.parametrize(
    ("base", "tip", "names"),
    [
        ("a", "e", ("rail", "long", "plain")),
        ("c", "e", ("plain",)),
        ("e", "a", ("plain", "long", "rail")),
        ("g", "e", ("side", "long", "plain")),
    ],
)
def test_any_base_tip_and_link_agree_with_pinocchio(base, tip, names, rng):
    arm = Chain.from_urdf(BRANCHED, base, tip)
    q = sample(arm, rng)
    assert arm.joint_names == names
    for link in "abcdefg":
        assert_close(
            arm.fk(q, link), pinocchio_pose(BRANCHED, dict(zip(names, q, strict=True)), base, link), 1e-13
        )
    assert reaches(arm, arm.ik(arm.fk(q)).q, arm.fk(q))


@pytest.mark.parametrize(("multiplier", "offset"), [(-1, 0), (0.5, 0.3)])
def test_a_mimic_joint_follows_its_source(multiplier, offset):
    mimic = f'<mimic joint="source" multiplier="{multiplier}" offset="{offset}"/>'
    follower = joint("follower", "continuous", "b", "c", f'<origin xyz="0 1 0"/>{mimic}')
    arm = Chain.from_urdf(robot("abc", joint("source", "revolute", "a", "b"), follower))
    T_b_c = np.linalg.inv(arm.fk([0.4], "b")) @ arm.fk([0.4])
    assert arm.joint_names == ("source",)
    assert_close(pin.log3(T_b_c[:3, :3]), [0.4 * multiplier + offset, 0, 0])
    assert_close(arm.ik(arm.fk([0.4]), [-1.9]).q, [0.4])


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: f'\n<?xml version="1.0"?>\n{text}'.encode(),
        lambda text: f'<?xml version="1.0" encoding="ISO-8859-1"?>{text}'.encode("latin-1"),
    ],
)
def test_however_a_file_was_saved(save, tmp_path):
    (tmp_path / "ARM.URDF").write_bytes(save(BRANCHED.replace("long", "épaule")))
    arm = Chain.from_urdf(tmp_path / "ARM.URDF", tip="e")
    assert arm.joint_names == ("rail", "épaule", "plain")
    assert_close(arm.screws, Chain.from_urdf(BRANCHED, tip="e").screws, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BRANCHED, r"could be e \(3 joints\), g \(2 joints\)"),
        (robot("abcd", *JAW_BESIDE_A_TOOL), r"could be d \(1 joint\), b \(1 joint\), c \(2 joints\)"),
        (robot("ab", joint("j", "revolute", "a", "b", f'<axis xyz="0 0 0"/>{LIMIT}')), "'j'.*axis is zero"),
        (robot("ab", joint("j", "revolute", "a", "b", "")), "'j'.*limit"),
        (
            robot("ab", joint("j", "revolute", "a", "b", '<limit lower="1" upper="0"/>')),
            "'j'.*lower one first",
        ),
        (robot("ab", joint("j", "revolut", "a", "b")), "did you mean 'revolute'"),
        (robot("ab", joint("j", "revolute", "a", "x")), "unknown link 'x'"),
        (robot("ab", joint("j", "fixed", "a", "b")), "no joint moves"),
        (robot("ab", joint("j", "revolute", "a", "b"), joint("k", "revolute", "b", "a")), "cycle"),
        (robot("abc", joint("j", "floating", "a", "b"), joint("k", "revolute", "b", "c")), "'j' is floating"),
        (robot("ab", joint("j", "revolute", "a", "b", f'<mimic joint="j"/>{LIMIT}')), "circle"),
        (robot("ab", joint("j", "revolute", "a", "b", f'<origin xyz="0,5 0 0"/>{LIMIT}')), "'j'.*'0,5'"),
        (robot("aa"), "named 'a'"),
        ("<robot>\n<link></robot>", "line 2"),
        ("no-such-file.urdf", "cannot read no-such-file.urdf"),
    ],
)
def test_a_faulty_urdf_is_refused_with_the_cause(text, cause):
    with pytest.raises(ModelError, match=cause):
        Chain.from_urdf(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('xyz="0 .2 .3"', '\nxyz="0 .2"', "line 10: joint 'long': origin xyz must be a list of 3"),
        ('<axis xyz="0 0 1.5"', '\n<axis xyz="0 0 0"', "line 11: joint 'long': axis is zero"),
        (
            '<origin xyz="0 .2',
            '\n<orign xyz="0 .2',
            "line 11: joint 'long': unknown element 'orign'; did you",
        ),
        ('rpy=".1', 'ryp=".1', "line 10: joint 'long': unknown attribute 'ryp'; did you mean 'rpy'"),
        ('lower="-2"', 'lowr="-2"', "line 9: joint 'rail': unknown attribute 'lowr'"),
        ('lower="-2"', 'lower="3"', "line 9: joint 'rail': the limits [3, 2] hold no value"),
        ('name="plain"', 'name="long"', "line 11: 2 joints are named 'long'"),
        ('<child link="e"', '<child link="ee"', "line 12: joint 'mount': unknown link 'ee' (did you mean"),
        ('"prismatic"', '"floating"', "line 9: joint 'rail' is floating"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(old, new, message, tmp_path):
    (tmp_path / "arm.urdf").write_text(BRANCHED.replace(old, new), encoding="utf-8")
    with pytest.raises(ModelError, match=re.escape(f"arm.urdf: {message}")):
        Chain.from_urdf(tmp_path / "arm.urdf", tip="e")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<robot ", '<robot xmlns="http://www.ros.org" '),
        ("</robot>", "<gazebo><sensor:camera/></gazebo></robot>"),
        ("<axis ", '<dynamics damping="1"/><axis rpy="0 0 0" '),
        ('rpy="0 1 0"', f'quat_xyzw="0 {np.sin(0.5)} 0 {np.cos(0.5)}"'),
    ],
)
def test_other_ways_to_say_the_same(old, new):
    arm, clean = (Chain.from_urdf(text, tip="g") for text in (BRANCHED.replace(old, new), BRANCHED))
    assert_close(arm.fk([0.1, 0.2]), clean.fk([0.1, 0.2]))
