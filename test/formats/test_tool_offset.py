import json

import pytest

from arms import Z, assert_close, pose
from poe_kinematics import Chain, ModelError

Q = [0.4, -0.9]
SCREWS = {
    "joints": ["shoulder", "elbow"],
    "screws": {"shoulder": [0, 0, 1, 0, 0, 0], "elbow": [0, 1, 0, 0, 0, 1]},
    "home": {"position": [2, 0, 0], "rpy": [0.3, 0.2, 0.1]},
}
URDF = {
    "robot_description": """<robot name="arm"><link name="base"/><link name="arm"/><link name="flange"/>
    <joint name="shoulder" type="continuous"><parent link="base"/><child link="arm"/></joint>
    <joint name="elbow" type="continuous"><parent link="arm"/><child link="flange"/>
    <origin xyz="0 1 0" rpy="0.3 0.2 0.1"/></joint></robot>"""
}


@pytest.fixture
def load(tmp_path):
    def load(robot, **more):
        (tmp_path / "arm.yaml").write_text(json.dumps(robot | more))
        return Chain.from_yaml(tmp_path / "arm.yaml")

    return load


@pytest.mark.parametrize("robot", [SCREWS, SCREWS | {"screw_frame": "body"}, URDF])
@pytest.mark.parametrize(
    ("offset", "turn"),
    [
        ([0.1, 0, 0.2], 0),
        ("[0.1, 0, 0.2]", 0),
        ("0.1 0 0.2 0 0 pi/2", 1.5707963267948966),
        ([0.1, 0, 0.2, 0, 0, 0.707, 0.707], 1.5707963267948966),
    ],
)
def test_the_offset_counts_in_the_tips_frame(load, robot, offset, turn):
    tool = load(robot, tool_offset=offset).fk(Q)
    assert_close(tool, load(robot).fk(Q) @ pose([0.1, 0, 0.2], turn * Z))


def test_a_urdf_keeps_its_links(load):
    arm = load(URDF, tool_offset=[0, 0, 0.2])
    assert arm.tip_frame == "flange_poe"
    assert_close(arm.fk(Q, "flange"), load(URDF).fk(Q))


@pytest.mark.parametrize("offset", [[0, 0.1], [0, 0, "far"], [0] * 7, {"z": 0.1}, 0.1])
def test_a_wrong_offset_is_named(load, offset):
    with pytest.raises(ModelError, match="tool_offset"):
        load(SCREWS, tool_offset=offset)
