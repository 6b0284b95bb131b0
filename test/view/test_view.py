"""The browser view: its state, its meshes, its server, and the page in a real Chromium."""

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
from poe_kinematics.chain import model_of

pytest.importorskip("viser")
import trimesh

from poe_kinematics.view.app import address_of, listening, serve
from poe_kinematics.view.page import Page
from poe_kinematics.view.posing import GOALS, Posing
from poe_kinematics.view.visuals import read_visuals

INDEX = SHARED / "robots/index.yaml"
PUBLISHED = list(yaml.safe_load(INDEX.read_text(encoding="utf-8"))) if INDEX.is_file() else []
SERIAL = ["kuka_kr6_r900", "panda", "planar_2r", "planar_3r", "spatial_3r", "ur5e"]
MARKUP = "<img src=x onerror=alert(1)> **bold** {1+1}"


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
    posing = Posing(arm)
    page = Page(server, posing, read_visuals(model_of(arm)))
    assert_close(page.handle.position, arm.fk(posing.q)[:3, 3], 1e-6)
    for goal in GOALS:
        posing.choose_goal(goal)
        assert not posing.reason
        for q in (posing.q, *posing.others):
            assert_close(arm.fk(q)[:3, 3], posing.target[:3, 3], 1e-5)


@pytest.mark.parametrize(("name", "goal"), [("ur5e", "pose"), ("spatial_3r", "position")])
def test_the_opening_goal_is_one_that_the_arm_can_follow(name, goal):
    assert Posing(configured(name)).goal == goal


def test_every_branch_is_drawn_but_only_a_part_of_a_continuum():
    posing = Posing(configured("ur5e"))
    posing.move_joints(np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1]))
    assert (len(posing.drawn), posing.outcome) == (7, "8 solutions")
    posing.choose_goal("position")
    assert 10 <= len(posing.drawn) <= 20 < len(posing.others)


def test_heavy_meshes_thin_a_continuum_but_hide_no_branch():
    posing = Posing(configured("ur5e"), triangles=400_000)
    posing.move_joints(np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1]))
    assert len(posing.drawn) == 7
    posing.choose_goal("position")
    assert len(posing.drawn) == 2 and posing.outcome.endswith("3 of them drawn")


def test_a_tolerance_or_the_position_first_lets_a_planar_arm_follow_a_tilt():
    posing = Posing(configured("planar_3r"))
    posing.choose_goal("pose")
    posing.move_target(posing.target @ pose(rotation_vector=[0.1, 0, 0]))
    for text, fault in [
        ("0.2, 0.01 inf", ""),
        ("0.2 0.2", "or three"),
        ("0.05", "subspace"),
        ("", "subspace"),
    ]:
        posing.choose_tolerance("orientation_tolerance", text)
        assert fault in posing.reason and bool(fault) == bool(posing.reason)
    posing.choose_goal("position_first")
    assert posing.outcome == "2 solutions"


def test_next_solution_visits_them_all():
    posing = Posing(configured("ur5e"))
    posing.move_joints(np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1]))
    visited = []
    for _ in range(8):
        posing.take_other()
        assert reaches(posing.arm, posing.q, posing.target)
        assert apart(visited, posing.q).min(initial=1) > 0.1
        visited.append(posing.q)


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
        serve(configured("planar_2r"), host, port)


def test_a_busy_port_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        serve(configured("planar_2r"), port=taken.getsockname()[1])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_serves_on_loopback_until_it_is_stopped(tmp_path, stop):
    one_joint(tmp_path, '<mesh filename="absent.stl"/>')
    script = (
        "import signal, sys; from poe_kinematics import Chain; from poe_kinematics.view.app import serve; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "  # a background job inherits "ignore"
        "serve(Chain.from_urdf(sys.argv[1]), port=0)"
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


@pytest.fixture
def visit(server):
    """Opens an arm's page. The page must raise no error, and fetch from nowhere else."""
    pytest.importorskip("playwright")
    from tools.screenshot import CHROMIUM, browser_tab, open_view

    if CHROMIUM is None:
        pytest.skip("there is no chromium on PATH")
    faults, address = [], address_of(server)
    with browser_tab(1000, 600) as tab:
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("request", lambda r: r.url.startswith((address, "blob:", "data:")) or faults.append(r.url))

        def visit(arm):
            posing = Posing(arm)
            Page(server, posing, read_visuals(model_of(arm)))
            open_view(tab, address, resolution=0.25)  # quicker to draw without a GPU
            return tab, posing

        yield visit
    assert not faults


def pixel_of(point, server, tab):
    (client,) = server.get_clients().values()
    camera, canvas = client.camera, tab.locator("canvas").first.bounding_box()
    x, y, z = (point - camera.position) @ trimesh.transformations.quaternion_matrix(camera.wxyz)[:3, :3]
    focal_length = canvas["height"] / 2 / np.tan(camera.fov / 2)
    return canvas["width"] / 2 + focal_length * x / z, canvas["height"] / 2 + focal_length * y / z


def wait_until(tab, condition):
    for _ in range(300):
        if condition():
            return
        tab.wait_for_timeout(100)
    pytest.fail("the page did not react")


def test_the_controls_move_the_arm(server, visit):
    tab, posing = visit(configured("ur5e"))
    start, along = posing.target.copy(), posing.target[:3, 1]
    grip = start[:3, 3] + 0.135 * posing.length * along  # the head of the y arrow
    tab.mouse.move(*pixel_of(grip, server, tab))
    tab.mouse.down()
    tab.mouse.move(*pixel_of(grip - 0.05 * along, server, tab), steps=3)
    tab.mouse.up()
    wait_until(tab, lambda: np.linalg.norm(posing.target[:3, 3] - (start[:3, 3] - 0.05 * along)) < 0.01)
    assert_close(posing.target[:3, :3], start[:3, :3], 1e-5)
    assert len(posing.others) >= 3
    assert all(reaches(posing.arm, q, posing.target, tolerance=1e-6) for q in (posing.q, *posing.others))

    before = posing.q.copy()
    tab.get_by_role("slider").first.press("End")
    wait_until(tab, lambda: posing.q[0] != before[0])
    assert_close(posing.q, [2 * np.pi, *before[1:]])
    assert reaches(posing.arm, posing.q, posing.target)

    tab.get_by_role("combobox", name="Goal").click()
    tab.get_by_role("option", name="position", exact=True).click()
    wait_until(tab, lambda: posing.goal == "position")
    tab.get_by_role("textbox", name="Position").fill("5")
    tab.get_by_text("No solution: out of reach").wait_for()
    tab.get_by_text("Back to the tip").click()
    tab.get_by_text(re.compile(r"^\d+ solutions?\b")).wait_for()


def test_names_stay_text(tmp_path, visit):
    tab, _ = visit(one_joint(tmp_path, '<mesh filename="&lt;img src=x>.stl"/>', MARKUP))
    tab.get_by_text("Missing visuals (1)").click()
    for text in (f"base → {MARKUP}", f"{MARKUP} (°)", f"{MARKUP}: cannot find <img src=x>.stl"):
        tab.get_by_text(text).wait_for()
    assert tab.locator("img[src=x]").count() == 0
