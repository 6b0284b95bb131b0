"""Jerk limits from every source. No flaw in one refuses a file, since earlier releases opened it."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import yaml

from poe_kinematics import Chain
from poe_kinematics.cli.main import main
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.branch import model_between

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
URDF = """<robot name="arm" version="1.2">
  <link name="base"/><link name="a"/><link name="b"/><link name="c"/>
  <joint name="waist" type="continuous"><parent link="base"/><child link="a"/><axis xyz="0 0 1"/></joint>
  <joint name="elbow" type="revolute"><parent link="a"/><child link="b"/><origin xyz="1 0 0"/>
    <limit lower="-2" upper="2" velocity="3" effort="1" acceleration="5" jerk="70"/></joint>
  <joint name="follower" type="continuous"><parent link="b"/><child link="c"/><origin xyz="0 1 0"/>
    <mimic joint="elbow" multiplier="-2"/></joint>
</robot>"""
TABLE = {
    "joints": ["waist", "elbow"],
    "screws": {"waist": [0, 0, 1, 0, 0, 0], "elbow": [0, 0, 1, 0, -1, 0]},
    "home": {"position": [2, 0, 0]},
    "jerks": {"elbow": 70},
}
ROBOTS = pytest.mark.parametrize("robot", [TABLE, {"robot_description": URDF}], ids=["table", "urdf"])


def saved(name, content):
    Path(name).write_text(content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False))
    return name


def jerks_of(content):
    return Chain.load(saved("arm", content)).jerk_limits.tolist()


def limited(joint, **entry):
    return Chain.from_urdf(URDF).with_limits(saved("limits.yaml", {"joint_limits": {joint: entry}}))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("content", [URDF, TABLE], ids=["urdf", "table"])
def test_a_description_gives_them_to_every_copy_of_the_arm(content):
    model = model_of(arm := Chain.load(saved("arm", content)))
    assert not arm.jerk_limits.flags.writeable
    branch = Chain(model_between(model.tree, arm.base_frame, arm.tip_frame, model.bodies))
    assert main(["convert", "arm", "-o", "table.yaml"]) == 0
    assert main(["convert", "table.yaml", "-o", "again.urdf"]) == 0
    for each in arm, branch, pickle.loads(pickle.dumps(arm)), *map(Chain.load, ["table.yaml", "again.urdf"]):
        assert each.jerk_limits.tolist() == [INF, 70]


@pytest.mark.parametrize(
    ("joint", "entry", "jerks"),
    [
        ("waist", {"has_jerk_limits": True, "max_jerk": 9}, [9, 70]),
        ("elbow", {"max_jerk": 9}, [INF, 9]),
        ("elbow", {"has_jerk_limits": True}, [INF, 70]),
        ("elbow", {"has_jerk_limits": False, "max_jerk": 9}, [INF, 70]),
        ("waist", {"has_jerk_limits": False, "max_jerk": 0}, [INF, 70]),
        ("follower", {"max_jerk": 20}, [INF, 10]),
        ("follower", {"max_jerk": 200}, [INF, 70]),
    ],
)
def test_moveits_file(joint, entry, jerks):
    assert limited(joint, **entry).jerk_limits.tolist() == jerks


def test_raising_one_gets_a_warning():
    with pytest.warns(UserWarning, match="raises a limit: the jerk of 'elbow' from 70 to 700"):
        assert limited("elbow", max_jerk=700).jerk_limits[1] == 700


@pytest.mark.parametrize(
    "entry",
    [
        *({"max_jerk": value} for value in (0, -1, math.nan, "high", "", [1, 2])),
        {"has_jerk_limits": True, "max_jerk": 0},
        {"has_jerk_limits": True},
        {"has_jerk_limits": "maybe", "max_jerk": 9},
        {"max_jerks": 9},
    ],
    ids=str,
)
def test_a_flaw_spares_moveits_file(entry):
    with pytest.warns(UserWarning, match=r"limits.yaml: line \d: joint 'waist': .* is not used"):
        arm = limited("waist", max_velocity=2, **entry)
    assert (arm.speed_limits[0], *arm.jerk_limits) == (2, INF, 70)


@pytest.mark.parametrize("attribute", ['jerk="-5"', 'jerk="nan"', 'jerk=""', 'jerks="5"'])
def test_a_flaw_spares_the_urdf(attribute):
    with pytest.warns(UserWarning, match="joint 'elbow': .*jerk"):
        assert jerks_of(URDF.replace('jerk="70"', attribute)) == [INF, INF]


@ROBOTS
@pytest.mark.parametrize("flaw", [{"elbow": 0}, {"elbow": [1, 2]}, {"knee": 1}], ids=str)
def test_a_flawed_entry_spares_the_others(robot, flaw):
    with pytest.warns(UserWarning, match=r"line \d+: .* is not used"):
        assert jerks_of(robot | {"jerks": flaw | {"waist": 9}})[0] == 9


@ROBOTS
@pytest.mark.parametrize("stray", [{"jerks": 5}, {"jerks": [5, 5]}, {"jerk": {"waist": 5}}], ids=str)
def test_a_stray_key_spares_the_config(robot, stray):
    with pytest.warns(UserWarning, match="jerks"):
        assert jerks_of(robot | stray)[0] == INF


def test_jerks_out_of_place_spare_the_file():
    with pytest.warns(UserWarning, match="'jerks' is outside ros__parameters"):
        assert jerks_of({"/**": {"ros__parameters": TABLE}, "jerks": {"waist": 5}}) == [INF, 70]
    arm = Chain.from_urdf(URDF).with_limits({"joint_limits": {}, "smoother": {"max_jerk": 5}})
    assert arm.jerk_limits.tolist() == [INF, 70]


def test_each_source_lies_over_the_one_before():
    saved("limits.yaml", {"joint_limits": {"elbow": {"max_jerk": 60}}})
    config = {"robot_description": URDF, "joint_limits_file": "limits.yaml"}
    assert jerks_of(config) == [INF, 60]
    config["robot_description_planning"] = {"joint_limits": {"elbow": {"max_jerk": 50}}}
    assert jerks_of(config) == [INF, 50]
    assert jerks_of(config | {"jerks.elbow": 40, "tool_offset": [0, 0, 0.1]}) == [INF, 40]


def test_info_shows_them(capsys):
    assert main(["info", saved("arm.urdf", URDF)]) == 0
    heading, _, elbow = (line.split() for line in capsys.readouterr().out.splitlines()[-3:])
    assert (heading[-1], float(elbow[-1])) == ("jerk", 70)
    assert main(["info", "arm.urdf", "--json", "--degrees"]) == 0
    assert json.loads(capsys.readouterr().out)["jerk_limits"] == [None, pytest.approx(np.degrees(70))]
