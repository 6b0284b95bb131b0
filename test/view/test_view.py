"""The browser view: its state, its meshes, and its server."""

import re
import signal
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
import yaml

from arms import CONFIGS, SHARED, apart, assert_close, configured, needs_shared, pose, published, reaches
from poe_kinematics import Chain, InputError
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion import Attached, Scene, Shape, plan_move

pytest.importorskip("viser")
import trimesh

from poe_kinematics.view import show
from poe_kinematics.view.app import listening
from poe_kinematics.view.cell import Cell
from poe_kinematics.view.outcome import miss_of, outcome_of
from poe_kinematics.view.page import Page
from poe_kinematics.view.state import GOALS, ViewState
from poe_kinematics.view.visuals import mesh_of, read_visuals

INDEX = SHARED / "robots/index.yaml"
PUBLISHED = list(yaml.safe_load(INDEX.read_text(encoding="utf-8"))) if INDEX.is_file() else []
SERIAL = ["kuka_kr6_r900", "panda", "planar_2r", "planar_3r", "spatial_3r", "ur5e"]


def one_joint(folder, geometry, name="arm"):
    name = name.replace("<", "&lt;")
    (folder / "arm.urdf").write_text(
        f"""<robot name="r"><material name="red"><color rgba="1 0 0 1"/></material><link name="base"/>
        <link name="{name}">
          <visual><origin xyz="1 0 0"/><geometry>{geometry}</geometry><material name="red"/></visual>
        </link>
        <joint name="{name}" type="revolute"><parent link="base"/><child link="{name}"/>
          <origin xyz="0 0 1"/><limit lower="0.2" upper="1"/></joint></robot>"""
    )
    return Chain.from_urdf(folder / "arm.urdf")


@pytest.fixture
def server():
    with listening("127.0.0.1", 0) as server:
        yield server


@pytest.mark.parametrize(
    ("load", "name"),
    [(configured, name) for name in SERIAL]
    + [pytest.param(published, name, marks=needs_shared) for name in PUBLISHED],
)
def test_every_robot_opens_with_true_solutions(server, load, name):
    arm = load(name)
    state = ViewState(Cell(arm))
    page = Page(server, state, read_visuals(model_of(arm)))
    assert_close(page.stage.handle.position, state.cell.T_floor_link(state.q, arm.tip_frame)[:3, 3], 1e-6)
    for goal in GOALS:
        state.choose_goal(goal)
        assert not state.reason
        for q in (state.q, *state.others):
            assert_close(arm.fk(q)[:3, 3], state.target[:3, 3], 1e-5)


@pytest.mark.parametrize(("name", "goal"), [("ur5e", "pose"), ("spatial_3r", "position")])
def test_the_opening_goal_is_one_that_the_arm_can_follow(name, goal):
    assert ViewState(Cell(configured(name))).goal == goal


def test_every_branch_is_drawn_but_only_a_part_of_a_continuum():
    state = ViewState(Cell(configured("ur5e")))
    state.move_joints(np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1]))
    assert (len(state.drawn), outcome_of(state)) == (7, "8 solutions")
    state.choose_goal("position")
    assert 10 <= len(state.drawn) <= 20 < len(state.others)


def test_heavy_meshes_thin_a_continuum_but_hide_no_branch():
    state = ViewState(Cell(configured("ur5e")), triangles=400_000)
    state.move_joints(np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1]))
    assert len(state.drawn) == 7
    state.choose_goal("position")
    assert len(state.drawn) == 2 and outcome_of(state).endswith("3 of them drawn")


def test_a_tolerance_or_the_position_first_lets_a_planar_arm_follow_a_tilt():
    state = ViewState(Cell(configured("planar_3r")))
    state.choose_goal("pose")
    state.move_target(state.target @ pose(rotation_vector=[0.1, 0, 0]))
    for text, fault in [
        ("0.2, 0.01 inf", ""),
        ("pi/4", ""),
        ("0.05", "subspace"),
        ("", "subspace"),
    ]:
        state.choose_tolerance("orientation_tolerance", text)
        assert fault in state.reason and bool(fault) == bool(state.reason)
    state.choose_goal("position_first")
    assert (outcome_of(state), miss_of(state)) == ("2 solutions", "The tool is 5.73° off the target")


@pytest.mark.parametrize(
    ("name", "q", "goal", "is_endless"),
    [
        ("panda", [0, -0.4, 0, -2.2, 0, 1.8, 0.8], "pose", True),
        ("panda", [0, -0.4, 0, -2.2, 0, 1.8, 0.8], "position_first", True),
        ("ur5e", [0.2, -0.9, 1.1, 0.3, 0.8, 0.1], "axis", True),
        ("ur5e", [0.2, -0.9, 1.1, 0.3, 0.8, 0.1], "position_first", False),
        ("ur5e", [0.2, -0.9, 1.1, 0.3, 0, 0.1], "pose", True),
        ("kuka_kr6_r900", [0, -1.2, 1.6, 0, 0, 0], "pose", True),
        ("ur5e", [0.2, -0.9, 0, 0.3, 0.8, 0.1], "pose", False),
        ("planar_2r", [0.3, 0], "position", False),
        ("planar_3r", [0.3, 0.5, 0.7], "position", True),
    ],
)
def test_a_continuum_is_not_counted(name, q, goal, is_endless):
    state = ViewState(Cell(configured(name)), q=np.array(q, float))
    state.choose_goal(goal)
    assert outcome_of(state).startswith("Endless") == is_endless


def test_solutions_that_collide_are_left_out():
    pytest.importorskip("coal")
    arm = configured("planar_2r")
    scene, q = Scene(arm), np.array([0, np.pi / 2])
    scene.add("crate", Shape.sphere(0.1, pose([0.5, 0, 0])))
    state = ViewState(Cell(arm, scene), q=q)
    assert outcome_of(state).endswith("touches crate")
    state.choose_goal("position")
    assert outcome_of(state) == "1 solution" and state.q[1] < 0


@pytest.mark.parametrize(
    ("shape", "low", "high"),
    [
        (Shape.cone(0.1, 0.4), [-0.1, -0.1, -0.2], [0.1, 0.1, 0.2]),
        (Shape.mesh(np.eye(3), [[0, 1, 2]]), [0, 0, 0], [1, 1, 1]),
        (Shape.plane([0, 0, 2, -1]), [-3, -3, 0.5], [3, 3, 0.5]),
    ],
)
def test_an_obstacle_is_drawn_where_it_is(shape, low, high):
    mesh = mesh_of([shape.moved(pose([5, 0, 0]))], length=3)
    assert_close(mesh.bounds - [5, 0, 0], [low, high], 1e-3)


def test_what_cannot_be_shown_is_named():
    pytest.importorskip("coal")
    arm, other = configured("planar_2r"), configured("planar_3r")
    move = plan_move(arm, [0, 0], [1, 0])
    for arguments, keywords, cause in [
        (["ur5e"], {}, "must be a Chain"),
        ([arm, move], {}, "give that as trajectory="),
        ([arm, None, move.q], {}, "must be a Trajectory"),
        ([other, None, move], {}, "each point of the trajectory"),
        ([arm, None, move], {"q": [0, 0]}, "not both"),
        ([arm], {"q": [0, np.nan]}, "q must"),
        ([arm, Scene(other)], {}, "another arm"),
        ([arm], {"attached": [Shape.sphere(1)]}, "list of Attached"),
        ([arm], {"attached": [Attached("a", "hand", [Shape.sphere(1)])]}, "unknown link 'hand'"),
        ([arm], {"positions": {"finger": 0}}, "unknown joint 'finger'"),
    ]:
        with pytest.raises(InputError, match=cause):
            show(*arguments, **keywords, block=False)


def test_next_solution_visits_them_all():
    state = ViewState(Cell(configured("ur5e")))
    state.move_joints(np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1]))
    visited = []
    for _ in range(8):
        state.take_other()
        assert reaches(state.arm, state.q, state.target)
        assert apart(visited, state.q).min(initial=1) > 0.1
        visited.append(state.q)


@pytest.mark.parametrize(
    ("geometry", "half"),
    [
        ('<box size="0.2 0.4 0.6"/>', [0.1, 0.2, 0.3]),
        ('<cylinder radius="0.1" length="0.6"/>', [0.1, 0.1, 0.3]),
        ('<capsule radius="0.1" length="0.6"/>', [0.1, 0.1, 0.4]),
        ('<sphere radius="0.1"/>', [0.1, 0.1, 0.1]),
        ('<mesh filename="package://parts/cube.stl" scale="0.1 -0.2 0.3"/>', [0.1, 0.2, 0.3]),
    ],
)
def test_visuals_have_their_size_place_and_colour(tmp_path, geometry, half):
    (tmp_path / "elsewhere/parts").mkdir(parents=True)
    trimesh.creation.box([2, 2, 2]).export(tmp_path / "elsewhere/parts/cube.stl")
    visuals = read_visuals(model_of(one_joint(tmp_path, geometry)), [tmp_path / "elsewhere"])
    (part,) = visuals.parts
    assert_close(part.mesh.bounds, np.outer([-1, 1], half) + np.array([1, 0, 0]), 1e-3)
    assert part.mesh.volume > 0  # not inside out
    assert (part.colour, visuals.missing, visuals.needs_skeleton) == ((255, 0, 0), {}, False)


def test_a_collada_file_is_read_in_its_own_unit(tmp_path):
    text = trimesh.creation.box([200, 200, 200]).export(file_type="dae").decode()
    (tmp_path / "cube.dae").write_text(text.replace("</asset>", '<unit name="mm" meter="0.001"/></asset>'))
    (part,) = read_visuals(model_of(one_joint(tmp_path, '<mesh filename="cube.dae"/>'))).parts
    assert_close(part.mesh.extents, [0.2] * 3, 1e-6)


@pytest.mark.parametrize("file", ["absent.stl", "broken.stl", "broken.dae", "broken.unheard_of"])
def test_a_mesh_that_cannot_be_used_is_named(tmp_path, file):
    if file.startswith("broken"):
        (tmp_path / file).write_text("not a mesh")
    visuals = read_visuals(model_of(one_joint(tmp_path, f'<mesh filename="{file}"/>')))
    assert file in visuals.missing["arm"]
    assert visuals.needs_skeleton and not visuals.parts


def test_a_missing_package_is_advised_by_the_option_of_the_command(tmp_path):
    visuals = read_visuals(model_of(one_joint(tmp_path, '<mesh filename="package://absent/a.stl"/>')))
    assert "--package-path" in visuals.missing["arm"]


@pytest.mark.parametrize(
    ("host", "port", "cause"),
    [("", 0, "host is empty"), ("a..b", 0, "cannot listen on 'a..b'"), ("127.0.0.1", 70000, "not 70000")],
)
def test_a_bad_address_is_an_error(host, port, cause):
    with pytest.raises(InputError, match=cause):
        show(configured("planar_2r"), host=host, port=port)


def test_a_busy_port_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        show(configured("planar_2r"), port=taken.getsockname()[1])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_serves_on_loopback_until_it_is_stopped(tmp_path, stop):
    one_joint(tmp_path, '<mesh filename="absent.stl"/>')
    script = (
        "import signal, sys; from poe_kinematics import Chain; from poe_kinematics.view import show; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "  # a background job inherits "ignore"
        "show(Chain.from_urdf(sys.argv[1]))"
    )
    command, pipe = [sys.executable, "-c", script, tmp_path / "arm.urdf"], subprocess.PIPE
    with subprocess.Popen(command, cwd=CONFIGS.parent, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
            with build_opener(ProxyHandler({})).open(address) as response:
                assert response.status == 200
            process.send_signal(stop)
            output, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, output) == (0, "")
    assert errors.count("\n") == 1 and "absent.stl" in errors
