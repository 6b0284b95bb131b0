"""The node serves the files that calibrate and save write."""

import pytest
from scipy.spatial.distance import pdist

from arms import configured, sample
from descriptions import arm_of
from measuring import TOOL, as_built, positions_of, write_csv
from poe_kinematics import Chain
from poe_kinematics.cli.main import main

from .oracle import assert_close, matrix


@pytest.mark.parametrize(("name", "parameter"), [("out.yaml", "config_file"), ("out.urdf", "urdf")])
def test_its_transform_is_that_of_the_real_arm(name, parameter, probe, tmp_path, rng):
    arm = configured("ur5e")
    real, q = as_built(arm, rng), sample(arm, rng, 20)
    rows = write_csv(tmp_path / "rows.csv", [], q, positions_of(real, q))
    assert main(["calibrate", "ur5e", str(rows), "-o", str(tmp_path / name)]) == 0
    probe.start_node(**{parameter: tmp_path / name})

    # Lengths, since the base is only known up to the first axis's own error.
    unseen = sample(arm, rng, 4)
    served = [matrix(probe.move_to(arm.joint_names, row).transforms[0].transform)[:3, 3] for row in unseen]
    assert_close(pdist(served), pdist(positions_of(real, unseen)))


@pytest.mark.parametrize(("name", "parameter"), [("out.yaml", "config_file"), ("out.urdf", "urdf")])
def test_a_saved_arm_with_a_tool(name, parameter, probe, tmp_path, rng):
    arm = Chain.from_urdf(arm_of(4), "l1", "l3").with_tool(TOOL)
    arm.save(tmp_path / name)
    probe.start_node(**{parameter: tmp_path / name})
    (served,) = probe.move_to(arm.joint_names, q := sample(arm, rng)).transforms
    assert served.header.frame_id == "l1"
    assert_close(matrix(served.transform), arm.fk(q))
