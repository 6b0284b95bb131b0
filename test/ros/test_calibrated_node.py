"""The node serves the file that calibrate writes."""

import pytest
from scipy.spatial.distance import pdist

from arms import configured, sample
from measuring import as_built, positions_of, write_csv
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
