"""The command, as a user calls it."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from arms import apart, assert_close, configured, reaches, reference_fk
from poe_kinematics import Chain
from poe_kinematics.cli.main import main
from poe_kinematics.formats.write_config import config_of
from poe_kinematics.model.articulated import model_of

Q = np.array([0.2, -0.9, 1.1, -0.3, 0.8, -1e-3])


def test_it_runs_as_a_program():
    command = [sys.executable, "-m", "poe_kinematics", "fk", "planar_2r", "--joints", "0"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("poe-kinematics: --joints needs 2 values")


def test_info(run):
    text = run("info", "ur5e", "--degrees")
    for expected in ["axes 2, 3 and 4 parallel", "closed form", "elbow_joint", "-180.0000"]:
        assert expected in text
    document = json.loads(run("info", "panda", "--json"))
    assert "traced" in document["method"]
    assert_close(document["screws"], configured("panda").screws)


def test_fk_in_radians_and_degrees(run):
    T = reference_fk(configured("ur5e"), Q)
    for words, degrees in [([*Q[:5], "-1e-3"], False), ([*np.degrees(Q), "--degrees"], True)]:
        pose = json.loads(run("fk", "ur5e", "--json", "--joints", *words))
        assert_close(pose["position"], T[:3, 3])
        assert_close(Rotation.from_quat(pose["quaternion"]).as_matrix(), T[:3, :3])
        assert_close(Rotation.from_euler("xyz", pose["rpy"], degrees).as_matrix(), T[:3, :3])


def test_fk_as_a_matrix(run):
    T, fk = reference_fk(configured("ur5e"), Q), ["fk", "ur5e", "--matrix", "--joints", *Q]
    assert_close(np.loadtxt(run(*fk).splitlines()), T, 1e-6)
    assert_close(json.loads(run(*fk, "--json"))["matrix"], T)


def test_infos_body_screws_give_the_pose_from_the_right(run):
    arm, info = configured("ur5e"), ["info", "ur5e", "--screw-frame", "body"]
    screws, T = json.loads(run(*info, "--json"))["screws"], arm.home
    for (x, y, z, *v), angle in zip(screws, Q, strict=True):
        T = T @ expm(angle * np.array([[0, -z, y, v[0]], [z, 0, -x, v[1]], [-y, x, 0, v[2]], [0, 0, 0, 0]]))
    assert_close(T, reference_fk(arm, Q))
    table = run(*info).split("\n\n")[1].splitlines()[1:]
    assert_close(np.loadtxt(table, usecols=range(4, 10)), screws, 1e-6)


def test_ik_for_a_pose_and_for_a_position(run):
    arm = configured("ur5e")
    T = reference_fk(arm, Q)
    turn, ik = Rotation.from_matrix(T[:3, :3]), ["ik", "ur5e", "--position", *T[:3, 3]]
    rows = np.loadtxt(run(*ik, "--quaternion", *turn.as_quat(), "--all").splitlines()[1:])
    assert len(rows) == len(arm.ik_all(T))
    assert apart(rows, Q).min() < 1e-6
    in_degrees = ["--rpy", *turn.as_euler("xyz", True), "--seed", *np.degrees(Q + 0.1), "--degrees", "--json"]
    assert_close(json.loads(run(*ik, *in_degrees))["q"], np.degrees(Q), 1e-7)
    assert reaches(arm, json.loads(run(*ik, "--json"))["q"], T, "position")


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("planar_3r", 1),
        ("planar_3r --goal position_first", 0),
        ("--orientation-tolerance 6 planar_3r", 0),
        ("--orientation-tolerance 6 0.1 inf planar_3r", 0),
        ("planar_3r --orientation-tolerance 6,0.1,inf", 0),
        ("planar_3r --orientation-tolerance=6 --position-tolerance 1e-3 1e-3 inf", 0),
        ("planar_3r --orientation-tolerance 2*pi,0.1,INF,", 0),
        ("planar_3r --orientation-tolerance 4 6 6", 1),
        ("planar_3r --orientation-tolerance wide", 2),
        ("planar_3r --orientation-tolerance 6 6", 2),
    ],
)
def test_a_tilt_of_five_degrees_within_a_tolerance(line, status, run):
    printed = run("ik", *f"{line} --position 0.5 0.4 0 --rpy 5 0 0 --degrees --json".split(), status=status)
    if status == 0:
        assert_close(json.loads(printed)["orientation_error"], 5, 1e-6)


def test_no_solution_is_status_1(run):
    assert run("ik", "ur5e", "--position", 10, 0, "-pi/2", status=1) == ""
    assert (
        "out of reach" in json.loads(run("ik", "ur5e", "--position", 10, 0, 0, "--json", status=1))["reason"]
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info ur5", "did you mean 'ur5e'"),
        ("info ur5e --tip hand", "unknown link 'hand'"),
        ("dance ur5e", "invalid choice"),
        ("fk ur5e --joints 1 two", "'two'"),
        ("ik ur5e --position 0 0 nan", "'nan'"),
        ("ik ur5e --position 0 0 1 --quaternion 0 0 0 0", "unit quaternion"),
        ("ik ur5e --position 0 0 1 --goal axis", "needs an orientation"),
        ("ik ur5e --poses nowhere.csv", "cannot read nowhere.csv"),
        ("convert ur5e -o nowhere/arm.urdf", "cannot write"),
    ],
)
def test_bad_input_is_status_2_and_one_line(line, cause, run):
    assert cause in run(*line.split(), status=2)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,z\n=1+1,1.5,0.5,0\nfar,9,0,0\n",
        "My poses\n\nName;X (mm);Y [mm];z_mm\r\n=1+1;1500,0;500;0\r\n;;;\r\nfar;9000;0;0\r\n",
        "name\tx\ty\tz\t\n=1+1\t15e-1\t.5\t0\nfar\t9\t0\t0",
    ],
)
def test_a_file_of_poses(text, run, tmp_path):
    (tmp_path / "poses.csv").write_text(text, encoding="utf-16")
    printed = run("ik", "planar_2r", "--poses", tmp_path / "poses.csv", "--all", status=1)
    _, *solved, far = csv.reader(printed.splitlines())
    assert [row[1] for row in solved] == ["'=1+1"] * 2
    for row in solved:
        assert_close(reference_fk(configured("planar_2r"), map(float, row[2:4]))[:3, 3], [1.5, 0.5, 0])
    assert (far[1:4], far[4][:12]) == (["far", "", ""], "out of reach")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z\n1,0,0\n1,oops,0\n", "line 3: y"),
        ("x,y,z\n1,5,0,0\n", "line 2: it has 4 cells"),
        ("x,y,z,qx,qy,qz\n1,0,0,0,0,0\n", "qx, qy, qz, qw"),
        ("x,y,z,rx,ry,rz\n1,0,0,0,0,0\n", "not rx, ry, rz"),
        ("x (in),y,z\n1,0,0\n", "cannot be in 'in'"),
        ("1,0,0\n", "no header"),
    ],
)
def test_a_faulty_file_of_poses(text, cause, run, tmp_path):
    (tmp_path / "poses.csv").write_text(text)
    assert cause in run("ik", "planar_2r", "--poses", tmp_path / "poses.csv", status=2)


def test_an_orientation_under_unknown_headings_is_not_dropped_in_silence(tmp_path, capsys):
    (tmp_path / "poses.csv").write_text("x,y,z,q1,q2,q3,q4\n1,1,0,1,0,0,0\n")
    for goal, is_warned in ([], True), (["--goal", "position"], False):
        assert main(["ik", "planar_2r", "--poses", str(tmp_path / "poses.csv"), *goal]) == 0
        assert ("line 1: only positions are solved for" in capsys.readouterr().err) == is_warned


def test_no_name_becomes_a_formula_in_a_spreadsheet(run, tmp_path):
    names = ["=1+1", "+A1", "-inf", "@SUM(A1)", "\t=1", "a\r=1"]
    arm = Chain.from_screws(configured("ur5e").screws, configured("ur5e").home, names=names)
    (tmp_path / "arm.yaml").write_text(config_of(model_of(arm)), encoding="utf-8")
    (tmp_path / "poses.csv").write_text('=h,x,y,z,load\n"=A1,""b""",0.4,0.1,0.3,-2.5\n', encoding="utf-8")
    run("ik", tmp_path / "arm.yaml", "--poses", tmp_path / "poses.csv", "-o", tmp_path / "out.csv")
    with open(tmp_path / "out.csv", encoding="utf-8", newline="") as file:
        header, row = csv.reader(file)
    assert header == ["pose", "'=h", "load", *(f"'{name}" for name in names[:4]), "\t'=1", "a\n'=1", "reason"]
    assert row[1:3] == ['\'=A1,"b"', "-2.5"]


def test_the_ends_of_a_urdf_within_a_config(run, tmp_path):
    urdf = (Path(__file__).parents[1] / "ros/lifted_arm.urdf").read_text(encoding="utf-8")
    (tmp_path / "arm.yaml").write_text(json.dumps({"robot_description": urdf}), encoding="utf-8")
    summary = json.loads(run("info", tmp_path / "arm.yaml", "--base", "torso", "--tip", "tool", "--json"))
    assert (summary["base"], summary["tip"], len(summary["joint_names"])) == ("torso", "tool", 6)


def test_an_input_is_never_overwritten(run, tmp_path):
    (poses := tmp_path / "poses.csv").write_text("x,y,z\n1,0,0\n")
    assert "is an input" in run("ik", "planar_2r", "--poses", poses, "-o", poses, status=2)
    assert poses.read_text() == "x,y,z\n1,0,0\n"
