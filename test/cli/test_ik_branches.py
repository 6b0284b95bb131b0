"""The command `ik`: named configurations, and recordings."""

import csv
import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import assert_close, configured

UR = configured("ur5e")
RECORDED = np.linspace([0, -1.2, 1.6, -1.97, -1.57, 0], [5, -1.2, 1.6, -1.97, -1.57, 0], 200)
ONE_POSE = "ik ur5e --position 0.4 -0.2 0.3 --rpy pi 0 0"
SEED = "--seed 0.3 -1 1.3 -2 -1.5 0"


@pytest.fixture
def run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line, status=0: run(*line.split(), status=status)


def record(rows=RECORDED, x=None):
    """`x` replaces that cell of some rows."""
    poses = UR.fk(rows)
    table = np.c_[
        range(len(rows)), poses[:, :3, 3], Rotation.from_matrix(poses[:, :3, :3]).as_quat()
    ].tolist()
    for row, cell in (x or {}).items():
        table[row][1] = cell
    with open("poses.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["frame", "x", "y", "z", "qx", "qy", "qz", "qw"], *table])


def read(text):
    rows = list(csv.DictReader(text.splitlines()))
    return np.array([[float(row[name] or "nan") for name in UR.joint_names] for row in rows]), rows


def test_all_solutions_have_their_names(run):
    lines = run(f"{ONE_POSE} --all").splitlines()[1:]
    names = [UR.configuration(q) for q in np.loadtxt(lines)]
    assert [line.split("# ")[1] for line in lines] == names
    assert len(set(names)) == 8
    assert json.loads(run(f"{ONE_POSE} --all --json"))["configurations"] == names
    assert "#" not in run(ONE_POSE) + run("ik panda --position 0.4 0 0.4 --rpy pi 0 0 --all")


def test_the_flag_chooses_among_them(run):
    answer = json.loads(run(f"{ONE_POSE} --all --json --configuration back up"))
    assert sorted(map(UR.configuration, answer["solutions"])) == ["back up flip", "back up no-flip"]


def test_a_file_gets_a_last_column_of_names_only_with_all(run):
    record(RECORDED[:3], {1: 9})
    q, rows = read(run("ik ur5e --poses poses.csv --all", 1))
    assert list(rows[0])[-2:] == ["reason", "configuration"]
    assert [row["configuration"] for row in rows] == [
        "" if np.isnan(v[0]) else UR.configuration(v) for v in q
    ]
    assert list(read(run("ik ur5e --poses poses.csv", 1))[1][0])[-1] == "reason"


def test_a_path_does_not_jump(run):
    record()
    assert np.abs(np.diff(read(run(f"ik ur5e --poses poses.csv {SEED}"))[0], axis=0)).max() > 6
    assert_close(read(run(f"ik ur5e --poses poses.csv --path {SEED}"))[0], RECORDED)
    q, _ = read(run("ik ur5e --poses poses.csv --path --degrees --configuration back down"))
    assert_close(np.diff(np.radians(q), axis=0), np.diff(RECORDED, axis=0))
    assert UR.configuration(np.radians(q[0])).startswith("back down")


def test_a_path_ends_at_a_pose_that_it_cannot_follow(run):
    record(x={150: 9})
    q, rows = read(run(f"ik ur5e --poses poses.csv --path {SEED}", 1))
    assert_close(q[:150], RECORDED[:150])
    assert np.isnan(q[150:]).all()
    assert [row["reason"].split(":")[0] for row in rows[150:]] == ["out of reach", *["not tried"] * 49]


@pytest.mark.parametrize("flag", ["", "--path"])
def test_bad_rows_are_marked_on_request(run, flag):
    record(RECORDED[:50], bad := {0: "NaN", 7: "oops", 8: "", 20: 9})
    line = f"ik ur5e --poses poses.csv {SEED} {flag}"
    assert "line 2: x" in run(line, 2)
    q, rows = read(run(f"{line} --keep-going", 1))
    assert [float(row["frame"]) for row in rows] == list(range(50))
    assert [number for number, row in enumerate(rows) if row["reason"]] == list(bad)
    assert rows[7]["reason"].startswith("line 9: x")
    assert_close(np.delete(q, list(bad), 0), np.delete(RECORDED[:50], list(bad), 0))

    entries = json.loads(run(f"{line} --keep-going --json", 1), parse_constant=pytest.fail)
    assert [entry["success"] for entry in entries] == [row not in bad for row in range(50)]
    assert 0 <= entries[1]["position_error"] < 1e-9


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{ONE_POSE} --path", "--path goes with --poses"),
        (f"{ONE_POSE} --keep-going", "--keep-going goes with --poses"),
        (f"{ONE_POSE} --configuration upp", "did you mean 'up'"),
        ("ik panda --position 0.4 0 0.4 --configuration up", "redundant"),
        ("ik ur5e --poses angles.csv --keep-going", "cannot be in"),
    ],
)
def test_bad_requests(run, tmp_path, line, cause):
    (tmp_path / "angles.csv").write_text("x (deg),y,z\n1,0,0\n", encoding="utf-8")
    assert cause in run(line, 2)
