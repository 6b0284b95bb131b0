"""Changing a scene: allowing pairs, and moving obstacles without building anything again."""

import gc
import pickle
import warnings
from copy import copy, deepcopy

import numpy as np
import pytest

from arms import planar, pose
from poe_kinematics.collision import Attached, Scene, Shape, arm_parts, solids
from poe_kinematics.errors import InputError

ARM = planar(1, 1, 1)
FIRST, SECOND, LAST = ARM.link_names[1], ARM.link_names[2], ARM.tip_frame
STRAIGHT, FOLDED = [0, 0, 0], [0, 2.3, 2.3]
CUP = Attached("cup", LAST, [Shape.sphere(0.1, pose([0.2, 0, 0]))])
SHEET = [[0, -1, -1], [0, 1, -1], [0, 0, 1]], [[0, 1, 2]]


def block(x):
    return Shape.box([0.2] * 3, pose([x, 0, 0]))


@pytest.fixture
def scene():
    scene = Scene(ARM)
    scene.add("table", block(0.5))
    return scene


@pytest.mark.parametrize("names", [("table", FIRST), (FIRST, "table")])
def test_a_link_may_touch_an_obstacle_wherever_that_goes(scene, names):
    scene.allow(*names)
    assert scene.checker()(STRAIGHT) is True
    assert scene.distance(STRAIGHT) == pytest.approx(0.37)
    scene.add("table", block(0.3))
    assert scene.checker()(STRAIGHT) is True
    scene.remove("table")
    scene.add("table", block(1))
    assert scene.checker()(STRAIGHT).reason == f"in collision: {SECOND} touches table"


def test_two_links_may_touch():
    scene = Scene(ARM)
    assert not scene.checker()(FOLDED)
    scene.allow(LAST, FIRST)
    assert scene.checker()(FOLDED) is True


def test_an_attached_object_may_touch_obstacles_links_and_other_objects(scene):
    scene.add("table", block(3.2))
    scene.allow("cup", "table")
    assert scene.checker([CUP])(STRAIGHT) is True
    T_second_cup = np.linalg.inv(ARM.fk(STRAIGHT, SECOND)) @ pose([3.2, 0, 0])
    lid = Attached("lid", SECOND, [Shape.sphere(0.01, T_second_cup)])
    scene.allow("table", lid)
    assert scene.checker([CUP, lid])(STRAIGHT).reason == "in collision: cup touches lid"
    scene.allow("lid", "cup")
    assert scene.checker([CUP, lid])(STRAIGHT) is True
    pole = Attached("pole", LAST, [Shape.capsule(0.01, 1, pose([-2.5, 0, 0]))])
    assert scene.checker([pole])(STRAIGHT).reason == f"in collision: {FIRST} touches pole"
    scene.allow(FIRST, "pole")
    assert scene.checker([pole])(STRAIGHT) is True


def test_copies_and_earlier_checkers_do_not_hear_of_it(scene):
    before, twin = scene.checker(), copy(scene)
    scene.allow("table", FIRST)
    later_twin = copy(scene)
    twin.allow(FIRST, LAST)
    assert not before(STRAIGHT) and not twin.checker()(STRAIGHT)
    assert scene.checker()(STRAIGHT) and later_twin.checker()(STRAIGHT)
    assert not scene.checker()(FOLDED)


@pytest.mark.parametrize(
    ("a", "b", "why"),
    [
        ("tabel", FIRST, "did you mean 'table'"),
        ("table", FIRST + "x", f"did you mean '{FIRST}'"),
        ("table", "table", "two different names"),
        ("table", 3, "name of a link"),
        ("", "table", "name of a link"),
    ],
)
def test_a_slip_is_refused(scene, a, b, why):
    with pytest.raises(InputError, match=why):
        scene.allow(a, b)
    assert not scene.checker()(STRAIGHT)


def test_a_name_that_never_turns_up_is_warned_of(scene):
    scene.allow("cupp", "table")
    with pytest.warns(UserWarning, match=r"no effect yet: .*'cupp' \(did you mean 'cup'"):
        scene.checker([CUP])


def test_what_is_still_to_come_may_be_allowed(scene):
    scene.allow("table2", FIRST)
    scene.allow(CUP._replace(name="cable"), "table")  # by its name alone, it would pass for a slip
    scene.remove("table")
    scene.add("table2", block(0.5))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert scene.checker()(STRAIGHT) is True


def test_moving_an_obstacle_builds_no_mesh_and_samples_no_pair_again(monkeypatch):
    calls = []
    for module, name in (solids, "around_mesh"), (arm_parts, "pairs_always_within"):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, f=function: calls.append(f.__name__) or f(*given))
    scene, sheet, tray = Scene(ARM, margin=0.01), Shape.mesh(*SHEET), Shape.mesh(*SHEET)
    for x in 4, 2.5, 5:
        scene.add("moved", sheet.moved(pose([x, 0, 0])))
        scene.add("made anew", Shape.mesh(*SHEET, pose([x + 0.2, 0, 0])))
        held = Attached("tray", LAST, [tray.moved(pose([0.1, 0, 0]))])
        assert bool(scene.checker([held])(STRAIGHT)) == (x > 3)
    assert calls == ["around_mesh"] * 3 + ["pairs_always_within"]


def test_a_mesh_that_changes_is_built_again_and_the_old_one_is_let_go():
    gc.collect()
    scene, before = Scene(ARM), len(solids._BUILT)
    for x in 4, 2.5, 5:
        scene.add("sheet", Shape.mesh(np.add(SHEET[0], [x, 0, 0]), SHEET[1]))
        assert bool(scene.checker()(STRAIGHT)) == (x > 3)
    gc.collect()
    assert len(solids._BUILT) == before + 1


def test_what_the_arm_holds_is_followed_from_one_checker_to_the_next(scene):
    scene.add("table", block(3.5))
    for radius, x, is_free in (0.1, 0.2, True), (0.3, 0.2, False), (0.3, 0, True):
        cup = CUP._replace(shapes=[Shape.sphere(radius, pose([x, 0, 0]))])
        assert bool(scene.checker([cup])(STRAIGHT)) == is_free


@pytest.mark.parametrize("duplicate", [deepcopy, lambda scene: pickle.loads(pickle.dumps(scene))])
def test_a_scene_can_be_sent_to_another_process(scene, duplicate):
    scene.add("sheet", Shape.mesh(*SHEET, pose([2.5, 0, 0])))
    scene.allow("table", FIRST)
    expected = scene.checker()(STRAIGHT)
    assert duplicate(scene).checker()(STRAIGHT) == expected and expected.reason.endswith("sheet")
