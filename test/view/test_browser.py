"""The page in a real Chromium. Numbers are typed key by key, since pasting hides most faults."""

import asyncio
import builtins
import re
from contextlib import ExitStack

import numpy as np
import pytest

from arms import Z, assert_close, configured, pose, reaches, turning
from descriptions import arm_of, joint, write
from poe_kinematics import Chain
from poe_kinematics.motion import Attached, Scene, Shape, plan_move
from poe_kinematics.view import show

pytest.importorskip("viser")
pytest.importorskip("playwright")
from playwright.sync_api import expect
from trimesh.transformations import quaternion_matrix

from poe_kinematics.view.boxes import DEGREES
from poe_kinematics.view.inputs import PAUSE
from tools.screenshot import CHROMIUM, browser_tab

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")
expect.set_options(timeout=60_000)

UR5E, START = configured("ur5e"), np.array([-0.25, -1.2, 1.6, -1.9, -1.5, 0.3])
MARKUP = "<img src=x onerror=alert(1)> **bold** {1+1}"
# Without a GPU, drawing would take most of the time. The scene is still built and can be dragged.
NO_PIXELS = """for (const what of ["Elements", "Arrays", "ElementsInstanced", "ArraysInstanced"])
    WebGL2RenderingContext.prototype["draw" + what] = () => {}"""


class Visitor:
    """One tab, at one view after another. The page must raise no error, and fetch from nowhere else."""

    def __init__(self, tab):
        self.tab, self.faults, self.views, self.view = tab, [], ExitStack(), None
        tab.on("pageerror", lambda error: self.faults.append(error))
        tab.on("request", self._check)
        tab.add_init_script(NO_PIXELS)

    def _check(self, request):
        if not request.url.startswith((self.view.address, "file:", "blob:", "data:")):
            self.faults.append(request.url)

    def serve(self, *arguments, **keywords):
        self.tab.goto("about:blank")
        self.views.close()
        self.view = self.views.enter_context(show(*arguments, **keywords))
        self.state, self.stage = self.view._page.state, self.view._page.stage

    def visit(self, *arguments, **keywords):
        self.serve(*arguments, **keywords, block=False)
        self.tab.goto(f"{self.view.address}/?fixedDpr=0.1")  # quicker to draw without a GPU
        self.says(".")
        self.tab.add_style_tag(content=".mantine-Notifications-root { display: none }")  # "no GPU found"

    def row(self, label):
        return self.tab.locator("div:has(+ div > .fault)").filter(
            has_text=re.compile(rf"^{re.escape(label)}")
        )

    def box(self, label):
        return self.row(label).get_by_role("textbox")

    def fault(self, label):
        return self.row(label).locator("xpath=following-sibling::div[1]")

    def type(self, label, *parts):
        """Between the parts it hesitates, for long enough that the box is read."""
        self.wait_for_the_page(label)
        self.box(label).select_text()
        for index, part in enumerate(parts):
            self.tab.wait_for_timeout(1500 * PAUSE * bool(index))
            self.tab.keyboard.type(part)

    def wait_for_the_page(self, label):
        """As a user does. A value that is still on its way to the box would overwrite what is typed."""
        asyncio.run_coroutine_threadsafe(asyncio.sleep(0), self.view._server.get_event_loop()).result()
        handle = next(box.handle for box in self.view._page._boxes if box.handle.label.startswith(label))
        expect(self.box(label)).to_have_value(handle.value)

    def choose(self, label, option):
        self.tab.get_by_role("combobox", name=label).click()
        self.tab.get_by_role("option", name=option, exact=True).click()

    def says(self, pattern):
        expect(self.tab.locator(".outcome")).to_have_text(re.compile(pattern))

    def until(self, condition):
        for _ in range(1200):
            if condition():
                return
            self.tab.wait_for_timeout(50)
        pytest.fail("the page did not react")

    def pixel_of(self, point):
        (client,) = self.view._server.get_clients().values()
        camera, canvas = client.camera, self.tab.locator("canvas").first.bounding_box()
        x, y, z = (point - camera.position) @ quaternion_matrix(camera.wxyz)[:3, :3]
        focal_length = canvas["height"] / 2 / np.tan(camera.fov / 2)
        return canvas["width"] / 2 + focal_length * x / z, canvas["height"] / 2 + focal_length * y / z


@pytest.fixture(scope="module")
def visitor():
    with browser_tab(1000, 800) as tab, (visitor := Visitor(tab)).views:
        yield visitor


@pytest.fixture
def user(visitor):
    visitor.faults.clear()
    yield visitor
    assert not visitor.faults


@pytest.fixture
def at_the_ur5e(user):
    """Loading a page is slow, so it is kept, and only the arm is put back."""
    if user.view is None or user.state.arm is not UR5E:
        user.visit(UR5E, q=START)
    user.state.move_joints(START)
    user.view._page._inputs._box = None
    user.view._page._show(None)
    for name, value in zip(UR5E.joint_names, START, strict=True):
        expect(user.box(name)).to_have_value(DEGREES.text(value))
    return user


def test_a_minus_sign_survives(at_the_ur5e):
    user, state = at_the_ur5e, at_the_ur5e.state
    user.type("y (m)", "-0.2")
    user.tab.keyboard.press("Enter")
    user.until(lambda: state.target[1, 3] == -0.2)
    assert UR5E.fk(state.q)[1, 3] == pytest.approx(-0.2)
    user.says("^8 solutions$")

    before = state.q
    user.type("wrist_3_joint", "-0.2")
    user.until(lambda: state.q[5] != before[5])
    assert_close(state.q, [*before[:5], np.radians(-0.2)], 1e-15)
    expect(user.box("y (m)")).to_have_value("-0.2")
    expect(user.box("wrist_3_joint")).to_have_value("-0.2")


@pytest.mark.parametrize("parts", [["0.405"], ["0", ".405"]])
def test_only_the_finished_number_counts(at_the_ur5e, parts):
    user, target = at_the_ur5e, UR5E.fk(START)
    target[0, 3] = 0
    detour = UR5E.ik(target, START).q
    target[0, 3] = 0.405
    direct = UR5E.ik(target, START).q
    assert np.abs(UR5E.ik(target, detour).q - direct).max() > 1

    user.type("x (m)", *parts)
    user.until(lambda: user.state.target[0, 3] == 0.405)
    assert_close(user.state.q, direct)


def test_the_orientation_is_read_and_typed(at_the_ur5e):
    user, state = at_the_ur5e, at_the_ur5e.state
    roll, pitch = (np.radians(float(user.box(name).input_value())) for name in ("roll", "pitch"))
    user.type("yaw", "-30")
    user.until(lambda: state.rpy[2] == pytest.approx(-np.pi / 6))
    turns = [pose(rotation_vector=v) for v in (-np.pi / 6 * Z, [0, pitch, 0], [roll, 0, 0])]
    assert_close(UR5E.fk(state.q), pose(UR5E.fk(START)[:3, 3]) @ np.linalg.multi_dot(turns), 2e-4)
    expect(user.tab.get_by_text("Tool: ")).to_contain_text(", -30°")


def test_a_fault_is_shown_at_its_box(at_the_ur5e):
    user, state = at_the_ur5e, at_the_ur5e.state
    for label, text, fault in [
        ("elbow_joint", "400", "between -180 and 180"),
        ("roll", "pi/2", "in degrees"),
        ("Tolerance (rad)", "abc", "not 'abc'"),
    ]:
        user.type(label, text)
        expect(user.fault(label)).to_contain_text(fault)
        user.says("^A box below cannot be read")
    assert_close(state.q, START)
    user.tab.get_by_text("Next solution").click()
    user.until(lambda: state.q[0] != START[0] or state.q[4] != START[4])
    expect(user.fault("Tolerance (rad)")).to_be_visible()
    expect(user.fault("roll")).to_be_hidden()

    user.type("Tolerance (rad)", "pi/4")
    user.says(r"^\d+ solutions$")
    assert state.tolerances == {"orientation_tolerance": np.pi / 4}
    user.box("Tolerance (rad)").clear()
    user.until(lambda: not state.tolerances)


def test_each_solution_is_named_and_can_be_chosen(at_the_ur5e):
    user = at_the_ur5e
    names = user.tab.get_by_role("combobox", name="Configuration")
    expect(names).to_have_value(UR5E.configuration(START))
    names.click()
    expect(user.tab.get_by_role("option")).to_have_count(8)
    user.tab.get_by_role("option", name="back down flip").click()
    user.until(lambda: UR5E.configuration(user.state.q) == "back down flip")
    assert reaches(UR5E, user.state.q, UR5E.fk(START))


def test_the_handle_and_the_sliders_move_the_arm(at_the_ur5e):
    user, state, tab = at_the_ur5e, at_the_ur5e.state, at_the_ur5e.tab
    start, along = state.target.copy(), state.target[:3, 1]
    grip = start[:3, 3] + 0.135 * state.length * along  # the head of the y arrow
    tab.mouse.move(*user.pixel_of(grip))
    tab.mouse.down()
    tab.mouse.move(*user.pixel_of(grip - 0.05 * along), steps=3)
    tab.mouse.up()
    user.until(lambda: np.linalg.norm(state.target[:3, 3] - (start[:3, 3] - 0.05 * along)) < 0.01)
    assert_close(state.target[:3, :3], start[:3, :3], 1e-5)

    tab.get_by_role("slider").first.press("End")
    expect(user.box("shoulder_pan_joint")).to_have_value("360")
    assert state.q[0] == pytest.approx(2 * np.pi) and len(state.others) >= 3
    assert all(reaches(UR5E, q, state.target, tolerance=1e-6) for q in (state.q, *state.others))

    user.type("x (m)", "5")
    user.says("^No solution: out of reach")
    tab.get_by_text("Back to the tip").click()
    user.says(r"^(\d+|Endless) solution")


def test_the_other_boxes_keep_their_values_and_a_miss_is_told(user):
    screws = [turning(Z, [x, 0, 0]) for x in (0, 1, 2)]
    user.visit(Chain.from_screws(screws, pose([2.5, 0, 0.0825004])), q=[0.3, 1.1, 0.4])
    before = user.state.target.copy()
    user.choose("Goal", "pose")
    user.type("x (m)", "1.1")
    user.until(lambda: user.state.target[0, 3] == 1.1)
    assert np.array_equal(user.state.target[1:, 3], before[1:, 3])
    user.says("^2 solutions$")
    expect(user.box("z (m)")).to_have_value("0.0825")
    expect(user.tab.get_by_role("combobox", name="Configuration")).to_have_count(0)

    user.choose("Goal", "position_first")
    user.type("roll", "14")
    user.says("^2 solutions. The tool is 14° off the target$")


def test_a_redundant_arm_in_a_notebook(user, monkeypatch, tmp_path):
    monkeypatch.setattr(builtins, "get_ipython", object, raising=False)  # as IPython does
    user.serve(configured("panda"))
    user.tab.goto(write(tmp_path / "notebook.html", user.view._repr_html_()).as_uri())
    expect(user.tab.frame_locator("iframe").locator(".outcome")).to_have_text(
        re.compile("^Endless solutions")
    )


def test_a_trajectory_plays_in_its_scene(user, tmp_path):
    """The base is a turntable's plate, and some names are markup."""
    pytest.importorskip("coal")
    name = MARKUP.replace("<", "&lt;")
    ball = '<collision><geometry><sphere radius="0.01"/></geometry></collision>'
    absent = '<visual><geometry><mesh filename="&lt;img src=x>.stl"/></geometry></visual>'
    mount = '<origin xyz="0 1 0"/><axis xyz="0 0 1"/>'
    table = f'<link name="{name}">{ball}{absent}</link>', joint(name, "continuous", "base", name, mount)
    arm = Chain.load(write(tmp_path / "cell.urdf", arm_of(2, *table)), MARKUP, "l2")
    scene = Scene(arm)
    scene.add("part", Shape.box([0.2, 0.1, 0.1], pose([0.2, 0, 0])))
    scene.add("post", Shape.cylinder(0.05, 1, pose([-1, 0, 0])), link="base")
    torch = Attached("torch", "l2", [Shape.cone(0.02, 0.1)])
    move = plan_move(arm, [0, 0, 0], [1, 0.5, 0], speed_limits=[0.02] * 3)
    user.visit(arm, scene, move, attached=[torch])
    user.says("^On the trajectory$")

    def assert_drawn_at(q):
        drawn = {link: pose(node.position) @ quaternion_matrix(node.wxyz) for link, node in user.stage.props}
        assert_close(drawn["base"], np.eye(4))
        assert_close(drawn[MARKUP], pose([0, 1, 0], q[0] * Z))
        assert_close(drawn["l2"], drawn[MARKUP] @ arm.fk(q))

    user.type("Time", "20")
    expect(user.box(MARKUP)).to_have_value(DEGREES.text(move.at(20)[0]))
    assert_drawn_at(move.at(20))
    user.tab.get_by_role("button", name="Play").click()
    user.until(lambda: user.state.time > 20.2)
    user.tab.get_by_role("button", name="Pause").press("Enter")
    expect(user.tab.get_by_role("button", name="Play")).to_be_visible()
    paused = user.state.time
    expect(user.box("Time")).to_have_value(f"{round(paused, 2):g}")
    assert user.state.time == paused
    assert_drawn_at(move.at(paused))

    user.type("Time", f"{move.times[-1] - 0.2:.1f}")
    user.until(lambda: user.state.time == round(move.times[-1] - 0.2, 1))
    user.tab.get_by_role("button", name="Play").click()
    user.until(lambda: user.state.time == move.times[-1])
    expect(user.box(MARKUP)).to_have_value("57.3")
    expect(user.tab.get_by_role("button", name="Play")).to_be_visible()
    user.tab.get_by_role("slider").first.press("Home")
    expect(user.box(MARKUP)).to_have_value("0")
    assert_drawn_at([0, 0, 0])

    user.tab.get_by_text("Missing visuals (1)").click()
    for text in (f"{MARKUP} → l2", f"{MARKUP}: cannot find <img src=x>.stl"):
        user.tab.get_by_text(text).wait_for()
    assert user.tab.locator("img[src=x]").count() == 0
