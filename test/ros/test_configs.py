"""The shipped screw tables, against the makers' URDFs and against worked answers."""

from pathlib import Path

import numpy as np
import pinocchio
import pytest

from poe_kinematics import Chain
from tools.probe import CONFIGS

from .oracle import assert_close, fk

ROBOTS = Path(__file__).parents[3] / "shared/robots"


@pytest.mark.skipif(not ROBOTS.is_dir(), reason="the published URDFs are not beside this checkout")
@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda"])
def test_table_matches_the_published_urdf(name):
    arm, urdf = Chain.from_yaml(CONFIGS / f"{name}.yaml"), ROBOTS / f"{name}.urdf"
    model = pinocchio.buildModelFromUrdf(str(urdf))
    assert list(arm.joint_names) == list(model.names)[1:]
    assert_close([arm.lower, arm.upper], [model.lowerPositionLimit, model.upperPositionLimit])
    for q in np.random.default_rng(0).uniform(arm.lower, arm.upper, (20, arm.dof)):
        expected = fk(dict(zip(arm.joint_names, q, strict=True)), arm.tip_frame, arm.base_frame, urdf)
        assert_close(arm.fk(q), expected, 2e-9)  # the UR5e's URDF rounds π/2 to nine decimals


@pytest.mark.parametrize(("name", "lengths"), [("planar_2r", [1, 0.8]), ("planar_3r", [1, 0.8, 0.3])])
def test_planar_tip_is_the_sum_of_its_links(name, lengths):
    q = [0.4, -1.1, 2.0][: len(lengths)]
    headings = np.cumsum(q)
    T = Chain.from_yaml(CONFIGS / f"{name}.yaml").fk(q)
    assert_close(T[:3, 3], [lengths @ np.cos(headings), lengths @ np.sin(headings), 0])
    assert_close(T[:3, 0], [np.cos(headings[-1]), np.sin(headings[-1]), 0])


def test_spatial_3r_is_the_worked_example():
    arm = Chain.from_yaml(CONFIGS / "spatial_3r.yaml")
    assert_close(arm.fk([0, 0, 0]), [[0, 0, 1, 1], [0, 1, 0, 0], [-1, 0, 0, -0.5], [0, 0, 0, 1]])
    assert_close(arm.fk([0, 0, 1.3])[:3, 3], [1, 0, -0.5])  # joint 3 turns the tip on the spot
    assert_close(arm.fk([np.pi / 2, np.pi / 2, 0])[:3, 3], [0, 1.5, 0])
