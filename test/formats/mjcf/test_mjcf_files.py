"""MJCF wherever a robot is taken, and what is saved of it."""

import json
import pickle
import sys

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, pose, sample
from descriptions import write
from measuring import as_built, positions_of, worst_miss, write_csv
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.collision import Scene, Shape
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion import plan_move
from random_mjcf import PRIMITIVES, mjcf, mujoco, mujoco_pose, posed, random_mjcf

ARM = """<?xml version="1.0"?>
<!-- <robot> größe -->
<mujoco>
  <compiler meshdir="meshes"/>
  <include file="parts/arm.xml"/>
  <worldbody>
    <body name="upper"><joint name="schülter"/><geom type="mesh" mesh="wedge" rgba="1 0 0 1"/>
      <body name="lower" pos="0.5 0 0"><joint name="elbow"/><geom size="0.1" material="blue"/>
        <geom size="0.2" group="3"/><site name="tool" pos="0.25 0 0"/>
      </body>
    </body>
  </worldbody>
</mujoco>
"""
PARTS = """<mujoco><default><joint range="-90 90"/></default>
<asset><mesh name="wedge" file="wedge.obj"/><material name="blue" rgba="0 0 1 1"/></asset></mujoco>"""
WEDGE = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "robot/parts/arm.xml", PARTS)
    write(tmp_path / "robot/meshes/wedge.obj", WEDGE)
    return write(tmp_path / "robot/arm.xml", ARM)


def assert_is_the_arm(arm, reach=0.25):
    assert arm.joint_names == ("schülter", "elbow")
    assert_close(arm.upper, [np.pi / 2] * 2)
    assert_close(arm.fk([0, np.pi / 2])[:3, 3], [0.5, reach, 0])


@pytest.mark.parametrize(
    ("name", "encoding"), [("a.xml", "utf-8-sig"), ("a.mjcf", "utf-16"), ("a.urdf", "utf-8"), ("a", "utf-8")]
)
def test_the_root_element_tells_the_format_and_mujoco_finds_the_other_files(file, name, encoding):
    file.with_name(name).write_bytes(ARM.replace("\n", "\r\n").encode(encoding))
    assert_is_the_arm(Chain.load(f"robot/{name}"))


def test_a_config_may_name_one_or_hold_one(file):
    assert_is_the_arm(Chain.load(write(file.parents[1] / "a.yaml", "urdf: robot/arm.xml\ntip_frame: tool")))
    holds = {"robot_description": ARM, "tool_offset": [0.1, 0, 0]}
    assert_is_the_arm(Chain.load(write(file.with_name("b.yaml"), json.dumps(holds))), 0.35)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ARM.replace('name="elbow"', 'nmae="elbow"'), "unrecognized attribute: 'nmae'.*line 8"),
        (ARM.replace("parts/", "lost/"), "lost/arm.xml"),
        (ARM.replace("meshes", "lost"), "wedge.obj"),
        (ARM[:-40], "XML"),
        ("<mujocoinclude/>", "mujocoinclude"),
        (mjcf(""), "no joint moves"),
        (ARM.replace("0.25 0 0", "nan 0 0"), "site 'tool': pos"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*MuJoCo. XML contains a 'NaN'")
def test_a_fault_names_the_file_and_the_cause_and_mujoco_leaves_no_trace(file, text, cause, capfd):
    with pytest.raises(ModelError, match=f"arm.xml: .*{cause}"):
        Chain.load(write(file, text))
    assert capfd.readouterr() == ("", "") and mujoco.get_mju_user_warning() is None
    assert [path.name for path in file.parents[1].iterdir()] == ["robot"]


def test_an_included_file_must_be_utf_8(file):
    file.with_name("ansi.xml").write_bytes(mjcf('<body name="größe"/>').encode("cp1252"))
    with pytest.raises(ModelError, match="save included files as UTF-8"):
        Chain.load(write(file, ARM.replace("<worldbody>", '<include file="ansi.xml"/><worldbody>')))


def test_without_mujoco_the_message_names_the_extra_and_a_pickled_arm_still_works(file, monkeypatch):
    saved = pickle.dumps(Chain.load(file))
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(ModelError, match="extra 'mujoco'"):
        Chain.load(file)
    assert_is_the_arm(pickle.loads(saved))
    assert len([read() for _, read in model_of(pickle.loads(saved)).bodies.visuals(())]) == 2


def test_what_is_no_robot_is_refused():
    with pytest.raises(InputError, match=r"mujoco\.MjModel"):
        Chain.load(mujoco.MjSpec())


def distance_to_a_ball(arm, q, positions):
    scene = Scene(arm)
    for a in arm.link_names:
        for b in {*arm.link_names} - {a}:
            scene.allow(a, b)
    scene.add("ball", Shape.sphere(0.01, pose([3, 2, 1])))
    return scene.distance(q, positions=positions)


def test_an_arm_stays_as_it_was_when_its_compiled_model_is_changed(file):
    pytest.importorskip("coal")
    m = mujoco.MjModel.from_xml_path(str(file))
    arm = Chain.load(m, "world", "tool")
    before = pickle.dumps(arm)
    for name in dir(m):
        if isinstance(array := getattr(m, name), np.ndarray) and array.dtype.kind == "f":
            array += 1
    assert pickle.dumps(arm) == before
    assert_is_the_arm(arm)
    assert pickle.loads(pickle.dumps(Scene(arm).checker()))([0, 0]) is True


def test_the_view_draws_what_mujocos_viewer_would(file):
    pytest.importorskip("viser")
    from poe_kinematics.view.visuals import read_visuals

    wedge, ball = read_visuals(model_of(Chain.load(file))).parts
    assert (wedge.link, wedge.colour, ball.link, ball.colour) == ("upper", (255, 0, 0), "lower", (0, 0, 255))
    assert_close([wedge.mesh.bounds, ball.mesh.bounds], [[[0] * 3, [0.1] * 3], [[-0.1] * 3, [0.1] * 3]], 1e-6)


@pytest.mark.filterwarnings("ignore:.*gripper")
@pytest.mark.parametrize("name", ["arm.urdf", "arm.yaml"])
@pytest.mark.parametrize("seed", range(2))
def test_a_saved_arm_keeps_its_joints_its_tool_and_its_shapes(name, seed, tmp_path):
    pytest.importorskip("coal")
    rng = np.random.default_rng(seed)
    text = random_mjcf(rng, 5, 1, is_free=bool(seed), kinds=(*PRIMITIVES, "mesh"))
    arm = Chain.load(mujoco.MjModel.from_xml_string(text), tip="s4").with_tool([0, 0, 0.1])
    arm.save(tmp_path / name)
    again = Chain.load(tmp_path / name)
    assert (again.joint_names, again.base_frame) == (arm.joint_names, arm.base_frame)
    assert_close([again.lower.clip(-9), again.upper.clip(max=9)], [arm.lower.clip(-9), arm.upper.clip(max=9)])
    for q in sample(arm, rng, 2):
        assert_close(again.fk(q), arm.fk(q))
        others = {name: 0.1 for name in model_of(arm).tree.drivers if name not in arm.joint_names}
        assert distance_to_a_ball(again, q, others) == pytest.approx(
            distance_to_a_ball(arm, q, others), abs=1e-5
        )


def test_a_saved_config_keeps_the_exclusions_and_the_keyframes(tmp_path):
    pytest.importorskip("coal")
    balls = [f'<body name="at{x}"><geom size="0.1" pos="{x} 0 0"/></body>' for x in (1, 2)]
    world = f'{"".join(balls)}<body name="cart"><joint type="slide" axis="1 0 0"/><geom size="0.1"/></body>'
    rest = '<contact><exclude body1="cart" body2="at1"/></contact>'
    rest += '<keyframe><key name="out" qpos="1.5"/></keyframe>'
    Chain.load(write(tmp_path / "cart.xml", mjcf(world, rest))).save(tmp_path / "cart.yaml")
    checker = Scene(arm := Chain.load(tmp_path / "cart.yaml")).checker()
    assert checker([1]) and not checker([2])
    move = plan_move(arm, [0], "out", accept=checker, speed_limits=1, acceleration_limits=1)
    assert_close(move.q[-1], [1.5])


@pytest.mark.filterwarnings("ignore:.*gripper")
def test_pinocchio_reads_the_converted_robot_as_mujoco_reads_the_original(tmp_path, rng):
    file = write(tmp_path / "tree.xml", random_mjcf(rng, mimics=0))
    assert main(["convert", str(file), "--tip", "s9", "-o", str(tmp_path / "tree.urdf")]) == 0
    m, model = mujoco.MjModel.from_xml_path(str(file)), pin.buildModelFromUrdf(str(tmp_path / "tree.urdf"))
    values, data = rng.uniform(-1, 1, model.nv), model.createData()
    pin.framesForwardKinematics(model, data, pin.integrate(model, pin.neutral(model), values))
    d = posed(m, dict(zip(list(model.names)[1:], values, strict=True)))
    for site in (f"s{number}" for number in range(10)):
        assert_close(data.oMf[model.getFrameId(site)].homogeneous, mujoco_pose(m, d, site))
    assert sum(each.mass for each in model.inertias) == pytest.approx(m.body_mass.sum())


def test_the_commands_take_one(file, capsys):
    def printed(*words):
        assert main([words[0], str(file), *words[1:]]) == 0
        return capsys.readouterr()

    assert json.loads(printed("info", "--json").out)["tip"] == "tool"
    assert_close(json.loads(printed("fk", "--joints", "0", "pi/2", "--json").out)["position"], [0.5, 0.25, 0])
    assert_close(json.loads(printed("ik", "--position", "0.75", "0", "0", "--json").out)["q"], [0, 0], 1e-4)
    assert_is_the_arm(Chain.load(write(file.with_name("table.yaml"), printed("convert").out)))
    urdf, warning = printed("convert", "--to", "urdf")
    assert "<collision" not in urdf and "the URDF has no shapes" in warning


@pytest.mark.filterwarnings("ignore:.*gripper")
def test_a_calibrated_one_is_written_as_a_urdf(tmp_path, rng):
    file = write(tmp_path / "arm.xml", random_mjcf(rng, 3, mimics=0))
    arm = Chain.load(file, tip="s2")
    real, q = as_built(arm, rng), sample(arm, rng, 40)
    write_csv(tmp_path / "rows.csv", [*arm.joint_names, *"xyz"], q, positions_of(real, q))
    words = ["calibrate", file, tmp_path / "rows.csv", "--tip", "s2", "-o", tmp_path / "arm.urdf"]
    assert main([*map(str, words)]) == 0
    assert worst_miss(Chain.load(words[-1]), real, rng) < 1e-6 < 1e-3 < worst_miss(arm, real, rng)
