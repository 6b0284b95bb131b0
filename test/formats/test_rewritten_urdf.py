"""Displaced axes, written into a URDF's own text."""

import re

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, pose, random_tree_urdf, sample
from descriptions import LIMIT, arm_of, joint, pinocchio_pose
from poe_kinematics import Chain, ModelError
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.urdf.rewrite import rewritten_urdf
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.displaced import with_displaced_axes, with_tip_at


def small_motions(count, rng):
    return np.array([np.eye(4), *(pose(*errors) for errors in rng.normal(0, 0.01, (count - 1, 2, 3)))])


def rewritten(model):
    return rewritten_urdf(model, Packages())


def without_origins(text):
    return re.sub(r"\s*<origin[^>]*>|  <poe_kinematics .*\n", "", text)


@pytest.mark.filterwarnings("ignore")
def test_between_any_two_links_of_random_trees(rng):
    """Upwards too, where a joint's axis is fixed in the link that comes first."""
    tried = 0
    for _ in range(40):
        text, (base, tip) = random_tree_urdf(rng), (f"link{n}" for n in rng.choice(12, 2, replace=False))
        try:
            arm = Chain.from_urdf(text, base, tip)
        except ModelError:  # no joint moves between them
            continue
        mounts, q = small_motions(arm.dof, rng), sample(arm, rng)
        expected = np.eye(4)
        for mount, screw, value in zip(mounts, arm.screws, q, strict=True):
            expected = expected @ mount @ pin.exp6(np.roll(screw, 3) * value).homogeneous
        model = with_displaced_axes(model_of(arm), mounts)
        assert_close(Chain(model).fk(q), expected @ arm.home)
        positions = dict(zip(arm.joint_names, q, strict=True))
        assert_close(pinocchio_pose(rewritten(model), positions, base, tip), expected @ arm.home)
        assert without_origins(rewritten(model)) == without_origins(text)
        tried += 1
    assert tried > 30


ODD = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- Größe: <joint name="a"><origin xyz="9 9 9"/></joint> -->
<robot name='odd'>
  <link name="base"/><link name="one"/><link name="two"/><link name="three"/><link name="four"/>
  <transmission name="t"><joint name="b"><origin xyz="1 1 1"/></joint></transmission>
  {joint("a", "revolute", "base", "one")}
  <joint type="revolute" name="b">
    <parent link="one"/><child link="two"/>{LIMIT}
  </joint>
  {joint("c", "revolute", "two", "three", f"<origin  xyz = '0 0.3 0' ></origin>{LIMIT}")}
  {joint("d &amp; e", "prismatic", "three", "four", f'<origin quat_xyzw="0 0 0.6 0.8"/>{LIMIT}')}
  <gazebo>R&D <![CDATA[<joint>]]></gazebo>
</robot>
"""


@pytest.mark.filterwarnings("ignore")
def test_all_else_stays_as_it_was_written(rng):
    arm = Chain.from_urdf(ODD, tip="four")
    model = with_displaced_axes(model_of(arm), small_motions(4, rng))
    text, q = rewritten(model), sample(arm, rng, 5)
    assert_close(Chain.from_urdf(text, tip="four").fk(q), Chain(model).fk(q), 1e-13)
    assert without_origins(text) == without_origins(ODD.replace("ISO-8859-1", "UTF-8"))
    assert all(part in text for part in ['<origin xyz="9 9 9"/>', '<origin xyz="1 1 1"/>', "quat_xyzw"])
    assert rewritten(model_of(arm)) == ODD.replace("ISO-8859-1", "UTF-8")


BALL = '<visual><geometry><sphere radius="0.01"/></geometry></visual>'


@pytest.mark.parametrize(
    ("tip", "body", "shift", "moves"),
    [
        ("flange", "", 0.1, True),
        ("flange", BALL, 0.002, True),
        ("flange", BALL, 0.1, False),
        ("l4", "", 0.002, False),
    ],
)
def test_the_tip_moves_to_the_tool_and_no_other_link_does(tip, body, shift, moves, rng):
    flange = f'<link name="flange">{body}</link>' + joint(
        "mount", "fixed", "l4", "flange", '<origin xyz="0 0 0.1"/>'
    )
    arm = Chain.from_urdf(
        arm_of(4, flange, '<link name="hand"/>', joint("bolts", "fixed", "flange", "hand", "")), tip=tip
    )
    tool, q = pose([shift, 0, 0]), sample(arm, rng)
    model = with_tip_at(model_of(arm), tool, slight=0.01)
    assert_close(Chain(model).fk(q), arm.fk(q) @ tool)
    assert model.tip_frame == (tip if moves else f"{tip}_tool")
    for link in arm.link_names:
        written = pinocchio_pose(rewritten(model), dict(zip(arm.joint_names, q, strict=True)), "base", link)
        assert_close(written, arm.fk(q, link) @ (tool if moves and link == tip else np.eye(4)))
