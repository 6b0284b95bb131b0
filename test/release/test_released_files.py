"""What users stored with release d8f8459 opens whole. That release wrote the files named written_*."""

from pathlib import Path

import numpy as np
import pinocchio
import pytest
import yaml

from arms import assert_close, configured
from poe_kinematics import Chain
from poe_kinematics.cli.main import main
from poe_kinematics.workspace import WorkspaceMap, map_workspace

FILES = Path(__file__).with_name("files")
READINGS = yaml.safe_load((FILES / "readings.yaml").read_text("utf-8"))


def converted(path, folder):
    assert main(["convert", str(path), "-o", str(folder / "again.yaml")]) == 0
    return yaml.safe_load((folder / "again.yaml").read_text("utf-8"))["/**"]["ros__parameters"]


@pytest.mark.parametrize("name", READINGS)
def test_a_robot_file_gives_the_same_arm(name, tmp_path):
    arm, read = (Chain.from_urdf if name.endswith(".urdf") else Chain.from_yaml)(FILES / name), READINGS[name]
    assert (list(arm.joint_names), [arm.base_frame, arm.tip_frame]) == (read["joints"], read["ends"])
    assert np.c_[arm.lower, arm.upper].tolist() == read["limits"]
    assert list(arm.link_names) == list(read["poses"])
    for link, pose in read["poses"].items():
        assert_close(arm.fk(np.linspace(0.1, 0.3, arm.dof), link)[:3].ravel(), pose, 1e-11)
    speeds = converted(FILES / name, tmp_path).get("speeds", {})
    assert [speeds.get(joint, np.inf) for joint in arm.joint_names] == read["speeds"]


def test_the_written_urdf_is_the_arm_that_pinocchio_reads():
    path = FILES / "written_from_yaml.urdf"
    model = pinocchio.buildModelFromUrdf(str(path))
    data, with_follower = model.createData(), np.array([0.4, 0.6, -0.3, 0.1])
    q = pinocchio.integrate(model, pinocchio.neutral(model), with_follower)
    pinocchio.framesForwardKinematics(model, data, q)
    assert_close(Chain.from_urdf(path).fk([0.4, 0.6, 0.1]), data.oMf[model.getFrameId("pen")].homogeneous)


def test_a_dh_table_gives_the_arm_that_was_written_from_it(tmp_path):
    converted(FILES / "table.csv", tmp_path)
    now, then = (Chain.from_yaml(path) for path in (tmp_path / "again.yaml", FILES / "written_from_dh.yaml"))
    assert now.joint_names == then.joint_names
    for part in "screws", "home", "lower", "upper":
        assert_close(getattr(now, part), getattr(then, part), 1e-12)


def test_a_workspace_map_opens_whole():
    saved = WorkspaceMap.load(FILES / "written_map.npz")
    assert (saved.x.tolist(), saved.y.tolist(), saved.z.tolist()) == ([0, 0.4, 1.9, 2.5], [-0.2, 0.1], [0])
    assert (saved.orientations, saved.goal, saved.frame) == (8, "pose", "base_link")
    assert saved.reachable[:, 1, 0].tolist() == [True, True, True, False]  # the links add up to 2.1 m
    again = map_workspace(configured("planar_3r"), saved.x, saved.y, saved.z, orientations=8)
    for name in "reachable", "dexterity", "dextrous":
        np.testing.assert_array_equal(getattr(saved, name), getattr(again, name))
