"""MoveIt's allowed pairs, padding and scale."""

import pickle
import warnings

import numpy as np
import pytest

from arms import planar, pose
from gantries import LOADS, first_contact, joint, link
from poe_kinematics import Chain
from poe_kinematics.collision import Attached, Scene, Shape, solids
from poe_kinematics.collision import scene as scene_module
from poe_kinematics.collision.scene import with_rules
from poe_kinematics.collision.shapes import cubes
from poe_kinematics.errors import InputError
from poe_kinematics.motion import Servo, plan_cartesian
from poe_kinematics.motion.servo.obstacles import MARGIN
from random_shapes import FLYER, KINDS, random_shape

ARM = planar(1, 1, 1)
FIRST, SECOND, LAST = ARM.link_names[1], ARM.link_names[2], ARM.tip_frame
STRAIGHT, FOLDED = [0, 0, 0], [0, 2.3, 2.3]
SHAPES = {"sphere": '<sphere radius="0.1"/>', "box": '<box size="0.2 0.2 0.2"/>'}
WALLS = {"box": Shape.box([2, 2, 2], pose([1.1, 0, 0])), "cubes": cubes([[1.1, 0, 0, 2]])}


def pairs(*listed):
    return [frozenset(pair) for pair in listed]


def before_a_wall(shape="sphere", wall="box", margin=0.0):
    """The wall is -q away."""
    parts = link("base") + link("ram", SHAPES[shape]) + joint("prismatic", "base", "ram", "1 0 0")
    arm = Chain.from_urdf(f'<robot name="press">{parts}</robot>', tip="ram")
    scene = Scene(arm, margin=margin)
    scene.add("wall", WALLS[wall])
    return arm, scene


def grown_as_in_moveit(shape, padding, scale):
    """A mesh's vertices go along their normals; any unit vectors must do."""
    if shape.kind == "mesh":
        centre = shape.vertices.mean(axis=0)
        normals = shape.vertices / np.linalg.norm(shape.vertices, axis=1, keepdims=True)
        return Shape.mesh(
            centre + scale * (shape.vertices - centre) + padding * normals, shape.triangles, shape.pose
        )
    added = {"box": [2, 2, 2], "sphere": [1], "capsule": [1, 0]}.get(shape.kind, [1, 2])
    size = scale * np.array(shape.size) + padding * np.array(added)
    return Shape(shape.kind, tuple(size), shape.pose)


def test_the_pairs_replace_all_earlier_ones_and_strangers_are_ignored():
    scene = Scene(ARM)
    scene.add("table", Shape.box([0.2] * 3, pose([0.5, 0, 0])))
    scene.allow(FIRST, LAST)
    scene.allow("still to come", FIRST)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ruled = with_rules(
            scene, pairs(("table", FIRST), ("tabel", LAST), ("x", "x")), {"y": 1}, {"z": np.nan}
        )
        assert ruled.checker()(STRAIGHT) is True and not ruled.checker()(FOLDED)
        again = with_rules(ruled, pairs((FIRST, LAST)), {}, {})
        assert not again.checker()(STRAIGHT) and again.checker()([2, 2.3, 2.3]) is True
        assert ruled.checker()(STRAIGHT) is True
    with pytest.warns(UserWarning, match="still to come"):
        assert not scene.checker()(STRAIGHT)


def test_an_allowed_pair_has_no_padding_either():
    scene, cup = before_a_wall()[1], Attached("cup", "ram", [Shape.sphere(0.1)])
    for allowed, culprit in ("ram", "cup"), ("cup", "ram"):
        check = with_rules(scene, pairs((allowed, "wall")), {"ram": 0.05}, {}).checker([cup])
        assert check([-0.02]).reason == f"in collision: the padding of {culprit} touches wall"


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("wall", WALLS)
@pytest.mark.parametrize(("margin", "how"), [(0, "touches"), (0.01, "is within the 0.01 m margin of")])
def test_padding_and_scale_add_to_the_margin(shape, wall, margin, how):
    scene = with_rules(before_a_wall(shape, wall, margin)[1], [], {"ram": 0.03}, {"ram": 1.2})
    check, reach = pickle.loads(pickle.dumps(scene)).checker(), 0.05 + margin
    assert check([-reach - 1e-5]) is True
    assert check([-reach + 1e-5]).reason == f"in collision: the padding of ram {how} wall"
    assert check([0.001]).reason == "in collision: ram touches wall"
    assert check.distance([-0.02]) == pytest.approx(0.02)
    assert with_rules(scene, [], {}, {}).checker()([-margin - 1e-5]) is True


def test_the_arm_is_not_padded_against_itself_or_what_it_holds():
    cup = Attached("cup", LAST, [Shape.sphere(0.1, pose([0.2, 0, 0]))])
    scene = Scene(ARM)
    padded = with_rules(scene, [], dict.fromkeys(ARM.link_names, 0.3), dict.fromkeys(ARM.link_names, 2))
    plain, check = scene.checker([cup]), padded.checker([cup])
    draws = np.random.default_rng(0).uniform(-3, 3, (200, 3))
    assert [check(q) for q in draws] == [plain(q) for q in draws]


def test_nothing_shrinks():
    check = with_rules(before_a_wall("box")[1], [], {"ram": -0.05}, {"ram": 0.5}).checker()
    assert check([-1e-4]) is True and not check([1e-4])


@pytest.mark.parametrize("value", [np.nan, np.inf, "1"])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(InputError, match=f"padding of link '{LAST}'"):
        with_rules(Scene(ARM), [], {LAST: value}, {})
    with pytest.raises(InputError, match=f"scale of link '{LAST}'"):
        with_rules(Scene(ARM), [], {}, {LAST: value})


@pytest.mark.parametrize("kind", sorted({*KINDS} - {"plane"}))
@pytest.mark.parametrize(("padding", "scale"), [(0.04, 1), (0, 1.5), (0.03, 1.3)])
def test_a_held_shape_is_as_large_as_moveit_makes_it(kind, padding, scale):
    """A primitive is exactly so. A mesh may be larger, by up to its padding."""
    rng, tip, stops = np.random.default_rng(KINDS.index(kind)), FLYER.tip_frame, 0
    allowed = pairs(*((name, "thing") for name in FLYER.link_names))
    for other in "box", "sphere", "cylinder":
        scene, shape = Scene(FLYER), random_shape(kind, rng, pose(*rng.normal(0, [[0.02], [1]], (2, 3))))[0]
        scene.add("thing", random_shape(other, rng)[0])
        held = Attached("held", tip, [shape], FLYER.link_names)
        check = with_rules(scene, allowed, {tip: padding}, {tip: scale}).checker([held])
        grown = held._replace(shapes=[grown_as_in_moveit(shape, padding, scale)])
        moveit = with_rules(scene, allowed, {}, {}).checker([grown])
        slack = 2 * padding if kind == "mesh" else 0
        for q in rng.normal(0, [0.1] * 3 + [2] * 3, (40, 6)):
            assert moveit(q) if check(q) else moveit.distance(q) <= slack + 1e-5
        start, end = np.array([1.5, 0, 0, *rng.normal(size=3)]), np.zeros(6)
        if contact := first_contact(check, np.array([start, end])):
            assert 0 < moveit.distance((1 - contact[0]) * start) < slack + 2e-4
            assert contact[1].reason == "in collision: the padding of held touches thing"
            stops += 1
        else:
            assert first_contact(moveit, np.array([start, end])) is None
    assert stops


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("wall", WALLS)
def test_paths_and_jogs_stop_at_the_padding_and_may_leave_it(shape, wall):
    arm, scene = before_a_wall(shape, wall)
    check = with_rules(scene, [], {"ram": 0.1}, {}).checker()
    path = plan_cartesian(arm, [-0.3], [pose([-0.05, 0, 0])], accept=check)
    assert "the padding of ram touches wall" in path.reason and -0.105 < path.q[-1, 0] < -0.1
    assert plan_cartesian(arm, [-0.02], [pose([-0.3, 0, 0])], accept=check).fraction == 1
    assert plan_cartesian(arm, [-0.02], [pose([-0.01, 0, 0])], accept=check).q[-1, 0] < -0.0198
    servo = Servo(arm, [-0.2], accept=check, speed_limits=1, acceleration_limits=10)
    *_, step = (servo.jog([0, 0, 0, 0.5, 0, 0]) for _ in range(100))
    assert step.reason == "the padding of ram is near wall" and -0.102 - MARGIN < step.q[0] < -0.1


def test_the_same_rules_build_nothing_again(monkeypatch):
    calls = []
    for module, name in (solids, "around_mesh"), (scene_module, "ArmParts"):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, f=function: calls.append(f.__name__) or f(*given))
    mesh = Shape.mesh(LOADS["mesh"].vertices, LOADS["mesh"].triangles)
    scene, tray = Scene(ARM), Attached("tray", LAST, [mesh])
    for x, partner in (4, FIRST), (5, FIRST), (6, FIRST), (6, SECOND):
        scene = with_rules(scene, pairs(("post", partner)), {LAST: 0.01}, {LAST: 1.1})
        scene.add("post", Shape.sphere(0.1, pose([x, 0, 0])))
        assert scene.checker([tray])(STRAIGHT) is True
    assert calls == ["ArmParts", "around_mesh", "around_mesh", "ArmParts"]
