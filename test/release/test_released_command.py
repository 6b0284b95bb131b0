"""Every command and flag of the releases d8f8459 and 16ad9c6, and the output that programs read.

Lines may be added here, and none may change.
"""

import json
import re
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from arms import assert_close
from poe_kinematics.cli.main import main

FILES = Path(__file__).with_name("files")
SHARED_FLAGS = "--base --tip --convention --degrees"
FLAGS = {
    "info": "--json",
    "fk": "--joints --json",
    "ik": "--position --poses --quaternion --rpy --goal --seed --all --position-tolerance "
    "--orientation-tolerance --json -o --output",
    "convert": "-o --output --to",
    "view": "--host --port --package-path",
    "workspace": "--point --x --y --z --step --orientations --goal -o --output --plot --json",
    "calibrate": "-o --output --plot --only --keep-tip --distance --joint-columns --position-columns "
    "--orientation-columns --rotation --positions-only --label-column --length-unit --orientation-unit "
    "--slide-unit",
}
LATER_SHARED_FLAGS = "--srdf --group --package-path --joint-limits --soft-limits"
IK_KEYS = "success reason joint_names q solutions position_error orientation_error"
# A command line, its exit status, and the keys of its JSON.
LINES = [
    ("info ur5e --tip tool0 --base base_link", 0, "base tip family method joint_names limits screws home"),
    ("fk table.csv --convention modified --degrees --joints 10 20 0.1", 0, "position quaternion rpy"),
    ("fk table.csv --convention standard --joints 0 pi/4 0.1", 0, "position quaternion rpy"),
    ("ik ur5e --position 0.4 -0.2 0.3 --rpy pi 0 0 --goal axis --seed 0 0 0 0 0 0 --all", 0, IK_KEYS),
    ("ik ur5e --position 0.4 0 0.3 --quaternion 1 0 0 0 --goal pose --position-tolerance 1e-3", 0, IK_KEYS),
    ("ik ur5e --position 9 0 0 --goal position --orientation-tolerance 0.1", 1, IK_KEYS),
    ("workspace planar_2r --point 1 0 0 --orientations 4 --goal axis", 0, "reachable dextrous dexterity"),
    ("workspace planar_2r --x 0 1 --y 1 --z 0 --step 0.5", 0, "points orientations reachable dextrous"),
    ("info ur5e --soft-limits", 0, "soft_limits speed_limits acceleration_limits"),
    (
        "fk 16ad9c6/arm.urdf.xacro boom:=0.5 --srdf 16ad9c6/arm.srdf --group upper --package-path . "
        "--package-path .. --joint-limits 16ad9c6/joint_limits.yaml --joints 0 0",
        0,
        "position",
    ),
    ("ik planar_3r --position 0.5 0.4 0 --rpy 0.1 0 0 --goal position_first", 0, IK_KEYS),
    ("ik planar_3r --position 0.5 0.4 0 --rpy 0.1 0 0 --orientation-tolerance 0.2 0.2 inf", 0, IK_KEYS),
    ("ik planar_3r --position 0.5 0.4 1 --position-tolerance 1e-3 1e-3 inf", 0, IK_KEYS),
]


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_has_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", capsys.readouterr().out)
    assert {*SHARED_FLAGS.split(), *LATER_SHARED_FLAGS.split(), *FLAGS[command].split()} <= set(offered)


@pytest.mark.parametrize(("line", "status", "keys"), LINES)
def test_a_line_gives_its_status_and_its_json(line, status, keys, capsys, monkeypatch):
    monkeypatch.chdir(FILES)
    assert main([*line.split(), "--json"]) == status
    assert set(keys.split()) <= json.loads(capsys.readouterr().out).keys()


@pytest.mark.parametrize(
    ("robot", "flags", "start"),
    [
        ("written_from_dh.yaml", [], "<?xml"),
        ("written_from_dh.yaml", ["--to", "yaml"], "/**:"),
        ("table.csv", [], "/**:"),
        ("table.csv", ["--to", "urdf"], "<?xml"),
        ("holds_a_urdf.yaml", [], "/**:"),
        ("written_from_yaml.urdf", [], "/**:"),
    ],
)
def test_what_convert_writes(robot, flags, start, capsys):
    assert main(["convert", str(FILES / robot), *flags]) == 0
    assert capsys.readouterr().out.startswith(start)


def test_the_columns_of_a_file_of_solutions(tmp_path):
    poses, solutions = tmp_path / "poses.csv", tmp_path / "solutions.csv"
    poses.write_text("label,x,y,z\nnear,1,0.8,0\n")
    assert main(["ik", "planar_2r", "--poses", str(poses), "--seed", "0", "1", "-o", str(solutions)]) == 0
    header, row = (line.split(",") for line in solutions.read_text().splitlines())
    assert (header, row[:2]) == (["pose", "label", "shoulder", "elbow", "reason"], ["1", "near"])
    assert_close([float(cell) for cell in row[2:4]], [0, 1.570796], 1e-6)


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda", "planar_2r", "planar_3r", "spatial_3r"])
def test_a_shipped_arm_opens_by_name(name):
    assert main(["info", name]) == 0


def test_both_ways_to_start_it():
    (script,) = set(entry_points(group="console_scripts", name="poe-kinematics"))
    assert script.load()(["info", "no_such_robot"]) == 2
    command = [sys.executable, "-m", "poe_kinematics", "fk", "planar_2r", "--joints", "0", "0", "--json"]
    assert_close(json.loads(subprocess.check_output(command))["position"], [1.8, 0, 0])


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert re.fullmatch(r"poe-kinematics \d+\.\d+\.\d+\n", capsys.readouterr().out)


@pytest.mark.parametrize(
    "flags",
    [
        "--only offsets --keep-tip --positions-only --length-unit mm --slide-unit cm --orientation-unit deg",
        "--only tool --joint-columns slew 2 fold --position-columns x y 6 --length-unit in --slide-unit m",
    ],
)
def test_the_values_of_calibrates_flags(flags, capsys, monkeypatch):
    monkeypatch.chdir(FILES / "16ad9c6")
    assert main(["calibrate", "arm.urdf.xacro", "tracker.csv", *flags.split()]) == 0
    assert {"before", "after", "tool", "base"} <= set(capsys.readouterr().out.split())
