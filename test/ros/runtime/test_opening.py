"""The node opens a maker's files by itself, and never gives xacro what it is sent."""

import pytest

from descriptions import REACHING, package, write, xacro
from tools.probe import NODE, PATIENCE, ros_arguments

from ..oracle import NOW, URDF, assert_close, fk, matrix
from ..state.test_model_changes import change, tf_now, value_of

SRDF = '<robot><group name="arm"><chain base_link="torso" tip_link="tool"/></group></robot>'


@pytest.fixture
def cell(tmp_path):
    write(package(tmp_path / "far/Parts", "toy_parts") / "arm.xacro", REACHING)
    return write(
        tmp_path / "cell/cell.xacro", xacro('<xacro:include filename="$(find toy_parts)/arm.xacro"/>')
    )


def tip_of(probe):
    return matrix(probe.move_to(["turn"], [0.0]).transforms[0].transform)[:3, 3]


def test_a_xacro_with_arguments_and_package_paths(probe, cell, tmp_path):
    probe.start_node(urdf=cell, xacro_arguments="'reach:=0.7 height:=0.2'", package_paths=tmp_path / "far")
    assert_close(tip_of(probe), [0.7, 0, 0.2])
    assert 'xyz="0.7 0 0.2"' in value_of(probe, "robot_description").string_value


def test_a_config_file_whose_arguments_ros_overrides_one_by_one(probe, cell):
    text = "urdf: cell.xacro\npackage_paths: [../far]\nxacro_arguments: {reach: 0.7, height: 9}"
    probe.start_node(config_file=write(cell.with_name("arm.yaml"), text), **{"xacro_arguments.height": 0.2})
    assert_close(tip_of(probe), [0.7, 0, 0.2])


def test_a_missing_argument_ends_the_node_with_one_line(probe, cell, tmp_path):
    process = probe.start([*NODE, *ros_arguments(urdf=cell, package_paths=tmp_path / "far")])
    assert process.popen.wait(PATIENCE) == 1
    (line,) = process.log.splitlines()
    assert "reach:=VALUE" in line and "xacro_arguments" in line


def test_what_is_sent_to_the_node_never_reaches_xacro(probe, cell, tmp_path):
    probe.start_node(urdf=cell, xacro_arguments="reach:=0.7", package_paths=tmp_path / "far")
    for values in {"urdf": str(cell)}, {"xacro_arguments": "reach:=2"}, {"robot_description": str(cell)}:
        assert not change(probe, **values).successful
    result = change(probe, robot_description=REACHING.replace("$(arg reach) 0 $(arg height)", "${1+1} 0 0"))
    assert not result.successful and "${1+1}" in result.reason
    assert_close(tip_of(probe), [0.7, 0, 0.1])


def test_group_name_gives_the_base_and_the_tip(probe, tmp_path):
    probe.start_node(urdf=URDF, robot_description_semantic=write(tmp_path / "a.srdf", SRDF), group_name="arm")
    assert_close(tf_now(probe)["tool_poe"], fk(NOW, frame="torso"))
    assert change(probe, tip_frame="link3").successful
    assert_close(tf_now(probe)["link3_poe"], fk(NOW, "link3", "torso"))
