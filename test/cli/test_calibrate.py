"""From files of measurements to a robot file."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import assert_close, configured, pose, sample
from descriptions import arm_of, joint, pinocchio_pose, write
from measuring import TOOL, as_built, poses_of, positions_of, rests, worst_miss, write_csv
from poe_kinematics import Chain
from poe_kinematics.cli.main import main
from poe_kinematics.formats.tool_offset import read_tool_offset

URDF = arm_of(5, '<link name="tip"/>', joint("mount", "fixed", "l5", "tip", '<origin xyz="0 0.1 0.1"/>'))
ARM, UR5E = Chain.from_urdf(URDF), configured("ur5e")


@pytest.fixture
def run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words, status=0: run("calibrate", *words.split(), status=status)


@pytest.fixture
def real(tmp_path, rng):
    """arm.urdf, and rows.csv with the positions of the arm as it was built."""
    real, q = as_built(ARM, rng), sample(ARM, rng, 30)
    write(tmp_path / "arm.urdf", URDF)
    write_csv(tmp_path / "rows.csv", [*ARM.joint_names, *"xyz"], q, positions_of(real, q))
    return real


@pytest.mark.parametrize("name", ["out.urdf", "out.yaml"])
def test_the_file_ends_at_the_measured_point(name, real, run, rng):
    report = run(f"arm.urdf rows.csv -o {name}")
    assert worst_miss(Chain.load(name), real, rng) < 1e-9
    assert re.search(r"\nafter +0.000 ", report) and "tip, is at the measured point, 12" in report


def test_keeping_the_tip(real, run, tmp_path):
    run("arm.urdf rows.csv -o out.urdf --keep-tip")
    lines = zip(URDF.splitlines(), (tmp_path / "out.urdf").read_text().splitlines(), strict=True)
    assert [re.search('name="(.*?)"', old)[1] for old, new in lines if old != new] == ["j2", "j3", "j4", "j5"]


@pytest.mark.parametrize("robot", ["arm.urdf --tip l5", "holds.yaml"])
def test_a_tool_that_the_urdf_cannot_hold_becomes_a_tool_offset(robot, real, run, tmp_path, rng):
    write(tmp_path / "holds.yaml", "urdf: arm.urdf\ntip_frame: l5\ntool_offset: [0, 0.1, 0.1]")
    offset = re.search(r"link l5 cannot move.*tool_offset: (.*)", run(f"{robot} rows.csv -o out.urdf"))[1]
    arm = Chain.load("out.urdf", tip="l5")
    assert worst_miss(Chain.from_screws(arm.screws, arm.home @ read_tool_offset(offset)), real, rng) < 2e-6


def test_meshes_that_another_folder_would_lose(real, tmp_path, capsys):
    mesh = '<link name="l2"><visual><geometry><mesh filename="meshes/l2.stl"/></geometry></visual></link>'
    robot = write(tmp_path / "maker/arm.urdf", URDF.replace('<link name="l2"/>', mesh))
    for folder, is_warned in ("maker", False), (".", True):
        output = tmp_path / folder / "out.urdf"
        assert main(["calibrate", str(robot), str(tmp_path / "rows.csv"), "-o", str(output)]) == 0
        assert ("meshes/l2.stl" in capsys.readouterr().err) == is_warned and mesh in output.read_text()


def test_a_windows_file_keeps_its_line_ends(real, run, tmp_path):
    (tmp_path / "arm.urdf").write_bytes(URDF.replace("\n", "\r\n").encode())
    run("arm.urdf rows.csv -o out.urdf")
    assert (tmp_path / "out.urdf").read_bytes().count(b"\r\n") == URDF.count("\n")


def test_poses_in_a_makers_units_with_a_bad_row_and_a_plot(run, tmp_path, rng):
    real, q = as_built(UR5E, rng), sample(UR5E, rng, 30)
    poses = poses_of(real, q)
    poses[20] = poses[20] @ pose([0, 0.004, 0])
    angles = Rotation.from_matrix(poses[:, :3, :3]).as_euler("ZYX", degrees=True)
    headings = [*(f"A{n}" for n in range(1, 7)), *"XYZABC"]
    for name, part in ("one.csv", np.s_[:15]), ("two.csv", np.s_[15:]):
        write_csv(
            tmp_path / name,
            headings,
            np.degrees(q[part]),
            1e3 * poses[part, :3, 3],
            angles[part],
            delimiter=";",
        )
    assert re.search("degrees and .* millimetres.*--length-unit", run("ur5e one.csv two.csv", status=2))

    flags = "--degrees --length-unit mm --rotation ZYX --orientation-columns A B C"
    report = run(f"ur5e one.csv two.csv one.csv {flags} -o out.urdf --plot errors.svg")
    assert report.startswith("30 rows") and "two.csv: line 7: off by 4.00 mm" in report
    text, named = (
        (tmp_path / "out.urdf").read_text(),
        (dict(zip(UR5E.joint_names, row, strict=True)) for row in q[:2]),
    )
    first, second = (pinocchio_pose(text, positions, "base_link", "tool0") for positions in named)
    assert_close(np.linalg.inv(first) @ second, np.linalg.inv(poses[0]) @ poses[1])
    assert "bad rows" in (tmp_path / "errors.svg").read_text()


def test_sockets_with_labels_or_in_files_of_their_own(run, tmp_path, rng):
    real = as_built(UR5E, rng)
    q, labels, distances = rests(real, rng)
    write_csv(tmp_path / "all.csv", ["point", *UR5E.joint_names], labels, q)
    for label, rows in zip("012", np.split(q, 3), strict=True):
        write_csv(tmp_path / f"hole_{label}.csv", [], rows)
    metres = distances["0", "1"]
    for words in (
        f"all.csv --distance 0 1 {metres}",
        f"hole_0.csv hole_1.csv hole_2.csv --distance hole_0 hole_1 {1e3 * metres}mm",
    ):
        assert run(f"ur5e {words} -o out.yaml").startswith("45 rows, with the tool at 3 points")
        assert worst_miss(Chain.load("out.yaml"), real, rng) < 1e-9


def test_only_the_tool(run, tmp_path, rng):
    write_csv(tmp_path / "four.csv", [], rests(as_built(UR5E, rng, 0), rng, 1, 4)[0])
    run("ur5e four.csv --only tool -o out.yaml")
    assert_close(Chain.load("out.yaml").home, UR5E.home @ pose(TOOL[:3, 3]))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("arm.urdf rows.csv -o arm.urdf", "is an input"),
        ("arm.urdf rows.csv -o link.urdf", "is an input"),
        ("holds.yaml rows.csv -o arm.urdf", "is an input"),
        ("arm.urdf rows.csv -o rows.csv", "is an input"),
        ("arm.urdf rows.csv --plot rows.csv", "is an input"),
        ("arm.urdf rows.csv -o out.txt", "must end in .yaml or .urdf"),
        ("arm.urdf rows.csv joints.csv -o old.yaml", "rows.csv holds positions, but joints.csv joint values"),
        ("arm.urdf rows.csv --distance a b 1 -o old.yaml", "--distance is for rests at points"),
        ("arm.urdf rows.csv --degrees -o old.yaml", "radians read as degrees"),
        ("arm.urdf rows.csv --joint-columns 2 1 3 4 5 -o old.yaml", "in the order j2, j1, j3"),
        ("arm.urdf rows.csv --joint-columns j1 j2", "needs 5 columns"),
        ("arm.urdf rows.csv --position-columns x y height", "unknown column 'height'"),
        ("arm.urdf rows.csv --rotation XxY", "three axes"),
        ("arm.urdf nothing.csv", "cannot read nothing.csv"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(words, cause, real, run, tmp_path):
    write(tmp_path / "holds.yaml", "urdf: arm.urdf")
    write(tmp_path / "old.yaml", "an earlier result")
    write(tmp_path / "joints.csv", "0.1,0.2,0.3,0.4,0.5")
    (tmp_path / "link.urdf").symlink_to("arm.urdf")
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cause in run(words, status=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_convert_spares_the_urdf_that_a_config_names(real, tmp_path):
    config = write(tmp_path / "holds.yaml", "urdf: arm.urdf")
    assert main(["convert", str(config), "-o", str(tmp_path / "arm.urdf")]) == 2
    assert (tmp_path / "arm.urdf").read_text() == URDF
