"""What urdfdom reads, we read, with a warning. A fault on the chain stays an error."""

import re
import warnings

import pytest

from arms import assert_close, sample
from descriptions import LIMIT, arm_of, joint, limb, pinocchio_pose, write
from poe_kinematics import Chain, ModelError

CLEAN = arm_of(3, limb("side", "l1", "beside"), limb("outer", "beside", "beyond"))
SLOPPY_XML = [
    "<!-- ---- the wrist ---- -->",
    "<!-- a -- b\n<link name='ghost'/> --->",
    "<gazebo>R&D &nbsp; &amp; &#65;</gazebo>",
    '<gazebo reference="a&b" if="x<1"/>',
    '<gazebo a="1"b="2"/>',
    "<gazebo>\x0c ]]> <![CDATA[<link name='ghost'/> & -- ]]></gazebo>",
    '<xacro:property name="unused" value="1"/>',
    '<xacro:include filename="$(find toy)/toy.gazebo"/>',
]
JOINT_FAULTS = [
    ('<axis xyz="0 0 1"/>', '<axis xyz="0 0 0"/>', "axis is zero"),
    ("</joint>", '<mimic joint="nothing"/></joint>', "mimics an unknown joint 'nothing'"),
    ("</joint>", '<mimic joint="side"/></joint>', "mimics in a circle"),
    ("<origin", "<orign", "unknown element 'orign'"),
    ("</joint>", '<xacro:insert_block name="origin"/></joint>', "<xacro:insert_block> is xacro"),
]


def with_fault(old, new):
    start = CLEAN.index('<joint name="side"')
    return CLEAN[:start] + CLEAN[start:].replace(old, new, 1)


def assert_as_urdfdom(text, warning, rng):
    with pytest.warns(UserWarning, match=warning):
        arm = Chain.from_urdf(text, tip="l3")
    q = sample(arm, rng)
    assert "ghost" not in arm.link_names
    assert_close(arm.fk(q), pinocchio_pose(text, dict(zip(arm.joint_names, q, strict=True)), "base", "l3"))


@pytest.mark.parametrize("sloppy", SLOPPY_XML)
def test_sloppy_xml(sloppy, rng):
    assert_as_urdfdom(CLEAN.replace("\n", f"\n{sloppy}\n", 1), r"line \d: (not valid XML|<xacro)", rng)


def test_any_mix_of_it_anywhere(rng):
    for _ in range(100):
        lines = CLEAN.splitlines()
        for sloppy in rng.choice(SLOPPY_XML, 3):
            lines.insert(rng.integers(1, len(lines)), str(sloppy))
        ending = rng.choice(["", "\n<robot name='second'><link name='ghost'/></robot>", "<!-- -- -->"])
        assert_as_urdfdom("\n".join(lines) + ending, "line", rng)


def test_a_name_with_an_ampersand_and_a_fault_that_follows_a_mended_one(tmp_path):
    with pytest.warns(UserWarning, match=r"arm\.urdf: line 4: not valid XML"):
        arm = Chain.load(write(tmp_path / "arm.urdf", CLEAN.replace('"j1"', '"R&D"')), tip="l3")
    assert arm.joint_names[0] == "R&D"
    with pytest.raises(ModelError, match="line 5: not valid XML: mismatched tag"):
        Chain.from_urdf("<!-- a\n -- b -->\n<robot>\n<link>\n</robot>")
    with pytest.raises(ModelError, match="not valid XML"):
        Chain.from_urdf(CLEAN.removesuffix("</robot>"), tip="l3")


@pytest.mark.parametrize(("old", "new", "cause"), JOINT_FAULTS)
def test_a_joints_fault_is_fatal_only_on_the_chain(old, new, cause, rng):
    text = with_fault(old, new)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        arm = Chain.from_urdf(text, tip="l3")
    assert re.search(f"line 10: joint 'side'.*{cause}.*off the chain", str(heard[0].message))
    q, clean = sample(arm, rng), Chain.from_urdf(CLEAN, tip="l3")
    assert_close(arm.fk(q), pinocchio_pose(CLEAN, dict(zip(arm.joint_names, q, strict=True)), "base", "l3"))
    assert old == "<origin" or (arm.fk(q, "beyond") == clean.fk(q, "beyond")).all()
    with pytest.raises(ModelError, match=f"line 10: joint 'side'.*{cause}"):
        Chain.from_urdf(text, tip="beyond")


def test_the_joint_that_drives_the_chain_counts_as_on_it():
    text = with_fault(LIMIT, "").replace("</joint>", '<mimic joint="side"/></joint>', 1)
    with pytest.raises(ModelError, match="'side': it has no <limit>"):
        Chain.from_urdf(text, tip="l3")


def test_a_loop_is_fatal_only_on_the_chain():
    text = CLEAN.replace("</robot>", joint("closing", "revolute", "l1", "beyond") + "</robot>")
    with pytest.warns(UserWarning, match="'beyond' is the child of both 'outer' and 'closing'"):
        assert Chain.from_urdf(text, tip="l3").dof == 3
    with pytest.raises(ModelError, match="child of both"):
        Chain.from_urdf(text, tip="beside")


@pytest.mark.filterwarnings("ignore:.*off the chain")
@pytest.mark.parametrize(
    ("text", "side"),
    [
        (CLEAN.replace("</robot>", joint("closing", "revolute", "l1", "beyond") + "</robot>"), 0.4),
        (with_fault(LIMIT, ""), 0.4),
        (with_fault('lower="-2"', 'lower="3"'), 0.4),
        (with_fault("</joint>", '<mimic joint="nothing"/></joint>'), 0.4),
        (with_fault('<axis xyz="0 0 1"/>', '<axis xyz="0 0 0"/>'), 0.0),
    ],
    ids=["loop", "no limits", "empty range", "unknown leader", "no axis"],
)
def test_a_link_beyond_a_fault_off_the_chain_has_a_pose_for_a_whole_state(text, side):
    arm, clean = Chain.from_urdf(text, tip="l3"), Chain.from_urdf(CLEAN, tip="l3")
    state = {"j1": 0.1, "j2": 0.2, "j3": 0.3, "side": 0.4, "outer": 0.5}
    moved = state | {"side": side}
    for link in "beside", "beyond":
        assert_close(arm.fk(state, link), pinocchio_pose(CLEAN, moved, "base", link))
        assert_close(arm.jacobian(state, link=link), clean.jacobian(moved, link=link))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("<axis", '<origin xyz="9 9 9"/><axis', "2 <origin> elements; the first is used"),
        ('rpy="1.1 0 0.2"', 'rpy="90 0 0"', "is it degrees"),
        ('lower="-2" upper="2"', 'lower="0" upper="0"', r"'j1', 'j2', 'j3' cannot move.*\[0, 0\]"),
        ('lower="-2" upper="2"', "", "cannot move"),
    ],
)
def test_what_is_legal_but_was_hardly_meant(old, new, warning, rng):
    assert_as_urdfdom(CLEAN.replace(old, new), warning, rng)


def test_xacro_under_the_wrong_name_is_told_so():
    with pytest.raises(ModelError, match=r"'\$\{L\}'.*expanded only in a file named \*.xacro"):
        Chain.from_urdf(CLEAN.replace("0.3", "${L}").replace("\n", '<xacro:property name="L"/>', 1), tip="l3")
