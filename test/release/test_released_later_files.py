"""What users stored with release 16ad9c6 opens whole. That release wrote the files named written_*."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import yaml

from arms import assert_close, configured
from poe_kinematics import Chain
from poe_kinematics.cli.main import main
from poe_kinematics.formats.measurements.layout import Layout, Units
from poe_kinematics.formats.measurements.rows import read_rows
from poe_kinematics.workspace import WorkspaceMap, map_workspace

FILES = Path(__file__).with_name("files") / "16ad9c6"
READINGS = yaml.safe_load((FILES / "readings.yaml").read_text("utf-8"))
SOLVE = "ik planar_2r --poses poses.csv --seed 0 1 --all"


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


def assert_reads_as(path, read, tolerance):
    arm, soft = Chain.load(path), Chain.load(path, soft_limits=True)
    assert (list(arm.joint_names), [arm.base_frame, arm.tip_frame]) == (read["joints"], read["ends"])
    assert np.c_[arm.lower, arm.upper].tolist() == read["limits"]
    assert np.c_[soft.lower, soft.upper].tolist() == read["soft_limits"]
    assert arm.speed_limits.tolist() == read["speeds"]
    assert arm.acceleration_limits.tolist() == read["accelerations"]
    for link, pose in read["poses"].items():
        assert_close(arm.fk(np.linspace(0.1, 0.3, arm.dof), link)[:3].ravel(), pose, tolerance)


@pytest.mark.parametrize("name", READINGS)
def test_a_robot_file_gives_the_same_arm(name):
    assert_reads_as(name, READINGS[name], 1e-11)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("convert arm.urdf.xacro --joint-limits joint_limits.yaml", "written_by_convert.yaml"),
        ("convert written_by_convert.yaml", "written_by_convert.urdf"),
        ("calibrate arm.urdf.xacro tracker.csv", "written_by_calibrate.yaml"),
        ("calibrate arm.urdf.xacro tracker.csv", "written_by_calibrate.urdf"),
    ],
)
def test_a_command_writes_the_arm_that_it_wrote(line, name, tmp_path):
    assert main([*line.split(), "-o", str(tmp_path / name)]) == 0
    assert_reads_as(tmp_path / name, READINGS[name], 1e-5)


def test_calibrate_reads_the_recorders_file():
    rows = read_rows(FILES / "written_by_recorder.csv", {"@luff": True, "slew": True}, Layout(), Units())
    assert rows.labels == ["left", '=süd, "2"', "a;=1+1", "-5"]
    assert rows.q.tolist() == [[1.25, 0.1 + 0.2], [1.25, -1e-7], [1.25, 2], [1.25, -0.5]]


def test_a_csv_file_of_solutions_has_the_same_cells(capsys):
    assert main(SOLVE.split()) == 1
    now = csv.DictReader(capsys.readouterr().out.splitlines())
    then = csv.DictReader((FILES / "written_by_ik.csv").read_text("utf-8").splitlines())
    assert now.fieldnames[: len(then.fieldnames)] == then.fieldnames
    for new, old in zip(now, then, strict=True):
        assert bool(new["reason"]) == bool(old.pop("reason"))
        for key, cell in old.items():
            if key in ("shoulder", "elbow") and cell:
                assert_close(float(new[key]), float(cell))
            else:
                assert new[key] == cell


def test_a_json_file_of_solutions_has_the_same_entries(capsys):
    assert main([*SOLVE.split(), "--json"]) == 1
    then = json.loads((FILES / "written_by_ik.json").read_text("utf-8"))
    for new, old in zip(json.loads(capsys.readouterr().out), then, strict=True):
        assert old.keys() <= new.keys()
        assert all(new[key] == old[key] for key in ("columns", "success", "joint_names"))
        assert_close(new["solutions"], old["solutions"])


def test_a_workspace_map_opens_whole_and_is_saved_with_the_same_arrays(tmp_path):
    saved = WorkspaceMap.load("written_map.npz")
    assert_close([*saved.x, *saved.y, *saved.z], [0.3, 0.6, 0.9, 1.2, 0, 0.2, 0.5])
    assert (saved.orientations, saved.goal, saved.frame) == (6, "axis", "base_link")
    again = map_workspace(configured("ur5e"), saved.x, saved.y, saved.z, orientations=6, goal="axis")
    again.save(tmp_path / "again.npz")
    with np.load("written_map.npz") as then, np.load(tmp_path / "again.npz") as now:
        for name in then:
            np.testing.assert_array_equal(now[name], then[name])
    np.testing.assert_array_equal(saved.dexterity, again.dexterity)
