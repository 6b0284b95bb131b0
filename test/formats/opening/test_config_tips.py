"""A config that names a URDF, opened as a Tree."""

import pytest

from arms import assert_close, pose, sample
from descriptions import limbs, robot, write
from poe_kinematics import Chain, ModelError, Tree


@pytest.fixture
def config(tmp_path):
    write(tmp_path / "two.urdf", robot(["base"], *limbs(2, "a"), *limbs(2, "b")))
    return lambda *lines: write(tmp_path / "two.yaml", "\n".join(["urdf: two.urdf", *lines]))


def test_its_limits_hold_for_the_joints_of_every_tip(config):
    file = config("tip_frame: al2", "limits: {aj1: [-1, 1], bj2: [0, 0.5]}", "speeds: {bj1: 0.25}")
    both = Tree.load(file, tips=["bl2", "al2"])
    assert both.joint_names == ("bj1", "bj2", "aj1", "aj2")
    assert_close([both.upper, both.speed_limits], [[2, 0.5, 1, 2], [0.25, 1, 1, 1]])


def test_the_tips_default_to_its_own_or_else_to_every_limbs(config):
    assert Tree.load(config("tip_frame: bl2")).joint_names == ("bj1", "bj2")
    assert Tree.load(config()).dof == 4


def test_the_tool_stays_on_its_tip_frame(config, rng):
    file = config("tip_frame: al2", "tool_offset: [0, 0, 0.1]")
    both = Tree.load(file, tips=["bl2", "al2"])
    poses = both.fk(q := sample(both, rng))
    assert list(poses) == ["bl2", "al2_poe"]
    bare = Chain.load(file.with_suffix(".urdf"), tip="al2")
    assert_close(poses["al2_poe"], bare.fk(q[2:]) @ pose([0, 0, 0.1]))
    assert list(Tree.load(file, tips=["bl2"]).fk(q[:2])) == ["bl2"]
    with pytest.raises(ModelError, match="tool_offset needs a tip_frame"):
        Tree.load(config("tool_offset: [0, 0, 0.1]"))
