"""Soft limits and accelerations in a URDF or a config, and what convert and info make of them."""

import json
import math
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest
import yaml

from arms import assert_close
from poe_kinematics import Chain, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.model.articulated import model_of

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
SOFT = 'soft_lower_limit="-1.5" soft_upper_limit="1"'
URDF = f"""<robot name="arm" version="1.2"><link name="base"/><link name="a"/><link name="b"/>
  <joint name="waist" type="continuous"><parent link="base"/><child link="a"/><axis xyz="0 0 1"/>
    <safety_controller k_velocity="1" soft_lower_limit="-3" soft_upper_limit="3"/></joint>
  <joint name="elbow" type="revolute"><parent link="a"/><child link="b"/><origin xyz="1 0 0"/>
    <limit lower="-2" upper="2" velocity="3" effort="1" acceleration="5"/>
    <safety_controller k_velocity="1" {SOFT}/></joint>
</robot>"""
TABLE = {
    "joints": ["waist", "elbow"],
    "screws": {"waist": [0, 0, 1, 0, 0, 0], "elbow": [0, 0, 1, 0, -1, 0]},
    "home": {"position": [2, 0, 0]},
    "limits": {"elbow": [-2, 2]},
    "speeds": {"elbow": 3},
    "accelerations": {"elbow": 5},
    "safety_limits": {"elbow": [-1.5, 1]},
}


def elbow_of(arm):
    return arm.lower[1], arm.upper[1], arm.speed_limits[1], arm.acceleration_limits[1]


def moveit(**elbow):
    return {"joint_limits": {"elbow": elbow}}


def saved(name, content):
    Path(name).write_text(content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False))
    return name


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("content", [URDF, TABLE, {"robot_description": URDF}], ids=["urdf", "table", "both"])
def test_the_limits_are_the_hard_ones_unless_asked(content):
    path = saved("arm", content)
    assert elbow_of(Chain.load(path)) == (-2, 2, 3, 5)
    soft = Chain.load(path, soft_limits=True)
    assert elbow_of(soft) == (-1.5, 1, 3, 5)
    assert (soft.upper[0], soft.acceleration_limits[0]) == (INF, INF)  # as in MoveIt, it stays continuous


@pytest.mark.parametrize(
    ("attributes", "ends"),
    [
        ('soft_lower_limit="-9" soft_upper_limit="1"', (-2, 1)),
        ('soft_lower_limit="0.5"', (0.5, 2)),
        ("", (-2, 2)),
    ],
)
def test_soft_limits_lie_inside_the_hard_ones(attributes, ends):
    assert elbow_of(Chain.from_urdf(URDF.replace(SOFT, attributes), soft_limits=True))[:2] == ends


@pytest.mark.parametrize("ends", [(0, 0), (1, -1), (3, 4), ("low", 1), (-1, "nan")])
def test_soft_limits_that_make_no_sense_spare_the_robot(ends):
    text = URDF.replace(SOFT, 'soft_lower_limit="{}" soft_upper_limit="{}"'.format(*ends))
    assert elbow_of(Chain.from_urdf(text))[:2] == (-2, 2)
    with pytest.warns(UserWarning, match="joint 'elbow': the soft limits .* are not used"):
        assert elbow_of(Chain.from_urdf(text, soft_limits=True))[:2] == (-2, 2)


def test_no_answer_lies_outside_soft_limits_4_degrees_inside_the_hard_ones(rng):
    end = math.pi - math.radians(4)
    safety = f'<safety_controller k_velocity="1" soft_lower_limit="{-end}" soft_upper_limit="{end}"/>'
    hard = Chain.load("ur5e")
    text = urdf_of(model_of(hard)).replace("<axis", f"{safety}<axis")
    soft = Chain.from_urdf(text, soft_limits=True)
    beyond = 0
    for q in rng.uniform(-math.pi, math.pi, (50, 6)):
        beyond += (np.abs(hard.ik(hard.fk(q), q).q) > end).any()
        assert (np.abs(soft.ik_all(hard.fk(q), q)) <= end).all()
        assert soft.ik(hard.fk(inside := np.clip(q, -3, 3)), inside).success
    assert beyond > 0


@pytest.mark.parametrize(
    ("attributes", "limit"),
    [
        ('acceleration="5" deceleration="4" jerk="9"', 4),
        ('acceleration="5" deceleration="6"', 5),
        ('deceleration="6"', 6),
        ('acceleration="0"', INF),
        ('other:acceleration="7"', INF),
    ],
)
def test_acceleration_in_a_urdf(attributes, limit):
    assert Chain.from_urdf(URDF.replace('acceleration="5"', attributes)).acceleration_limits[1] == limit


@pytest.mark.parametrize("attribute", ['acceleration="-5"', 'acceleration="nan"', 'acceleraton="5"'])
def test_a_flawed_acceleration_spares_the_urdf(attribute):
    with pytest.warns(UserWarning, match="joint 'elbow': .*accelerat"):
        assert elbow_of(Chain.from_urdf(URDF.replace('acceleration="5"', attribute))) == (-2, 2, 3, INF)


def test_a_key_like_accelerations_spares_the_config():
    with pytest.warns(UserWarning, match="'acceleration'; did you mean 'accelerations'"):
        assert elbow_of(Chain.load(saved("arm.yaml", TABLE | {"acceleration": 2}))) == (-2, 2, 3, 5)


def test_each_source_lies_over_the_one_before(tmp_path):
    (tmp_path / "config").mkdir()
    saved("config/limits.yaml", moveit(max_position=0.5, max_velocity=2, max_acceleration=4))
    config = {"robot_description": URDF, "soft_limits": True, "joint_limits_file": "limits.yaml"}

    def elbow():
        return elbow_of(Chain.from_yaml(saved("config/arm.yaml", config)))

    assert elbow() == (-1.5, 0.5, 2, 4)
    config["robot_description_planning"] = moveit(max_velocity=1) | {"default_robot_padding": 0.01}
    assert elbow() == (-1.5, 0.5, 1, 4)
    config |= {"limits": {"elbow": [-1, 0.25]}, "speeds": {"elbow": 0.5}, "accelerations": {"elbow": 3}}
    assert elbow() == (-1, 0.25, 0.5, 3)
    config["tool_offset"] = [0, 0, 0.1]
    assert elbow() == (-1, 0.25, 0.5, 3)


@pytest.mark.parametrize("robot", [TABLE, {"robot_description": URDF}], ids=["table", "urdf"])
@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"accelerations": {"elbow": -1}}, "joint 'elbow': the acceleration limit must be above zero"),
        ({"accelerations": {"knee": 1}}, "accelerations: unknown joint 'knee'"),
        ({"speeds": {"elbow": math.nan}}, "joint 'elbow': the speed limit must be a number"),
        ({"limits": {"elbow": [1, 0]}}, "joint 'elbow': the limits .* hold no value"),
        ({"robot_description_planning": moveit(max_velocity=-1)}, "joint 'elbow': max_velocity must be"),
    ],
)
def test_a_fault_in_a_config(robot, entry, cause):
    with pytest.raises(ModelError, match=rf"arm.yaml: line \d+: {cause}"):
        Chain.from_yaml(saved("arm.yaml", robot | entry))


def test_convert_keeps_every_limit():
    assert main(["convert", saved("arm.urdf", URDF), "-o", "table.yaml"]) == 0
    assert main(["convert", "table.yaml", "-o", "again.urdf"]) == 0
    for path in "table.yaml", "again.urdf":
        assert elbow_of(Chain.load(path)) == (-2, 2, 3, 5)
        assert elbow_of(Chain.load(path, soft_limits=True)) == (-1.5, 1, 3, 5)
    reference = pin.buildModelFromUrdf("again.urdf")
    assert (reference.upperPositionLimit[-1], reference.velocityLimit[-1]) == (2, 3)


def test_convert_writes_the_limits_in_force_but_not_over_their_file(capsys):
    words = ["convert", saved("arm.urdf", URDF), "--soft-limits", "--joint-limits", "limits.yaml", "-o"]
    saved("limits.yaml", moveit(max_acceleration=2))
    assert main([*words, "limits.yaml"]) == 2
    assert "is an input" in capsys.readouterr().err
    assert main([*words, "table.yaml"]) == 0
    assert elbow_of(Chain.load("table.yaml")) == (-1.5, 1, 3, 2)


def test_info_shows_them_all(capsys):
    def info(*words):
        assert main(["info", saved("arm.urdf", URDF), *words]) == 0
        return capsys.readouterr().out

    heading, waist, elbow = (line.split() for line in info().splitlines()[-3:])
    assert " ".join(heading) == "joint speed acceleration soft lower soft upper"
    assert (waist, [float(cell) for cell in elbow[1:]]) == (["waist", "inf", "inf"], [3, 5, -1.5, 1])
    shown = json.loads(info("--json"))
    assert (shown["limits"], shown["soft_limits"]) == ([[None, None], [-2, 2]], [None, [-1.5, 1]])
    assert (shown["speed_limits"], shown["acceleration_limits"]) == ([None, 3], [None, 5])
    limits = saved("limits.yaml", moveit(max_velocity=1))
    shown = json.loads(info("--json", "--degrees", "--soft-limits", "--joint-limits", limits))
    assert_close([*shown["limits"][1], shown["speed_limits"][1]], np.degrees([-1.5, 1, 1]))
