import codecs

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, reaches, sample
from poe_kinematics import Chain, ModelError

LIMIT = '<limit lower="-2" upper="2" effort="1" velocity="1"/>'


def joint(name, kind, parent, child, body=LIMIT):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>{body}</joint>'
    )


def robot(links, *joints):
    return "\n".join(['<robot name="r">', *(f'<link name="{name}"/>' for name in links), *joints, "</robot>"])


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


def pinocchio_fk(positions, base, tip):
    model = pin.buildModelFromXML(BRANCHED)
    data = model.createData()
    pin.framesForwardKinematics(model, data, np.array([positions.get(name, 0) for name in model.names[1:]]))
    return data.oMf[model.getFrameId(base)].actInv(data.oMf[model.getFrameId(tip)]).homogeneous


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
        assert_close(arm.fk(q, link), pinocchio_fk(dict(zip(names, q, strict=True)), base, link), 1e-13)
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


def test_xacro_is_expanded_with_its_includes(tmp_path):
    namespace = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
    (tmp_path / "sizes.xacro").write_text(f'<robot {namespace}><xacro:property name="L" value="2"/></robot>')
    text = robot("ab", joint("j", "continuous", "a", "b", '<origin xyz="${L / 4} 0 0"/>'))
    text = text.replace('name="r">', f'name="r" {namespace}><xacro:include filename="sizes.xacro"/>')
    (tmp_path / "arm.urdf.XACRO").write_text(text)
    assert_close(Chain.from_urdf(tmp_path / "arm.urdf.XACRO").home[:3, 3], [0.5, 0, 0])
    with pytest.raises(ModelError, match="xacro"):
        Chain.from_urdf(text)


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
        (BRANCHED, "any of .*e, g"),
        (robot("abcd", *JAW_BESIDE_A_TOOL), "any of c, d"),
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
        ('<!DOCTYPE r [<!ENTITY a "b">]><robot/>', "entities"),
        ("no-such-file.urdf", "cannot read no-such-file.urdf"),
    ],
)
def test_a_faulty_urdf_is_refused_with_the_cause(text, cause):
    with pytest.raises(ModelError, match=cause):
        Chain.from_urdf(text)
