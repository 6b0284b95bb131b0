"""An arm keeps its shapes when it gets a tool, and when it is saved."""

import pytest

from arms import Z, assert_close, pose, sample
from descriptions import arm_of
from meshed_robots import ROBOTS, SHARE, for_each_meshed_robot
from poe_kinematics import Chain
from poe_kinematics.motion import Attached, Scene, Shape


@pytest.mark.parametrize("name", ["saved.yaml", "saved.urdf"])
@for_each_meshed_robot
def test_real_meshes_and_the_srdf_last(urdf, srdf, tip, name, tmp_path, rng):
    arm = Chain.load(ROBOTS / urdf, tip=tip, srdf=ROBOTS / srdf, package_paths=[SHARE])
    held = arm.with_tool([0, 0.1, 0.2])
    held.save(tmp_path / name)
    again = Chain.load(tmp_path / name)
    assert_close(again.home, held.home)
    scenes = Scene(arm), Scene(held), Scene(again, ROBOTS / srdf if name.endswith("urdf") else None)
    for q in sample(arm, rng, 5):
        first, *others = (scene.distance(q) for scene in scenes)
        assert others == [first, first] and first < 1


def test_what_a_tool_holds_may_touch_the_link_that_carries_it():
    ball = '<link name="l2"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>'
    arm = Chain.from_urdf(arm_of(2).replace('<link name="l2"/>', ball)).with_tool([0, 0, 0.2])
    scene = Scene(arm)
    torch = Attached("torch", arm.tip_frame, [Shape.cylinder(0.01, 0.2, pose(-0.1 * Z))])
    assert scene.checker([torch])([0, 0])
    scene.add("seam", Shape.sphere(0.01, arm.home @ pose(0.03 * Z)))
    assert scene.distance([0, 0], [torch]) == pytest.approx(0.02, abs=1e-5)
