"""Obstacles and self-collision, against worked answers and Pinocchio's own check."""

import sys

import coal
import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, configured, planar, pose, sample
from gantries import CORNERS, FACES
from meshed_robots import ROBOTS, SHARE, for_each_meshed_robot
from poe_kinematics import Chain, KinematicsError
from poe_kinematics.collision.scene import Attached, MissingGeometry, Scene
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.ik.result import Status

BALL = '<sphere radius="0.1"/>'
FOLDED = [0, 2.3, 2.3]  # three links of 1 m close a triangle at 2π/3; beyond it the last crosses the first


def write_cube(path):
    lines = [f"v {x} {y} {z}" for x, y, z in CORNERS]
    lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in FACES]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def gripper_urdf(hand=BALL, base=BALL):
    """A hand 1 m from a turning axis, and a finger that slides on from 0.3 m beyond it."""

    def link(name, shape):
        collision = f"<collision><geometry>{shape}</geometry></collision>" if shape else ""
        return f'<link name="{name}">{collision}</link>'

    def joint(kind, parent, child, x, rest=""):
        ends = f'<parent link="{parent}"/><child link="{child}"/>'
        return f'<joint name="to_{child}" type="{kind}">{ends}<origin xyz="{x} 0 0"/>{rest}</joint>'

    return f"""<robot name="gripper">
        {link("base", base)}{link("arm", BALL)}{link("hand", hand)}{link("finger", BALL)}
        {joint("continuous", "base", "arm", 0, '<axis xyz="0 0 1"/>')}{joint("fixed", "arm", "hand", 1)}
        {joint("prismatic", "hand", "finger", 0, '<limit lower="0.3" upper="1"/>')}
    </robot>"""


def gripper(**shapes):
    return Chain.from_urdf(gripper_urdf(**shapes), tip="hand")


def test_a_box_on_the_near_branch_yields_the_far_one():
    arm, near, far = planar(1, 1), [0, np.pi / 2], [np.pi / 2, -np.pi / 2]
    scene = Scene(arm)

    def solve():
        return arm.ik([1, 1, 0], [0.1, 1.4], "position", accept=scene.checker())

    assert_close(solve().q, near)
    scene.add("crate", [Shape.box([0.2] * 3, pose([1, 0, 0]))])
    assert_close(solve().q, far)
    snapshot = scene.checker()
    scene.add("post", [Shape.cylinder(0.1, 1, pose([0, 0.5, 0]))])
    assert solve().status == Status.IN_COLLISION
    assert solve().reason.endswith("touches crate")
    scene.remove("crate")
    assert_close(solve().q, near)
    assert scene.obstacles == ("post",)
    assert snapshot(far) and not snapshot(near)


@for_each_meshed_robot
def test_real_meshes_agree_with_pinocchio(urdf, srdf, tip):
    arm = Chain.from_urdf(ROBOTS / urdf, tip=tip)
    scene, T_box = Scene(arm, ROBOTS / srdf), pose([0.4, 0.1, 0.4], [0.3, 0.2, 0.1])
    scene.add("box", [Shape.box([0.3, 0.4, 0.2], T_box)])
    assert scene.missing == {}

    model = pin.buildModelFromUrdf(str(ROBOTS / urdf))
    shapes = pin.buildGeomFromUrdf(model, str(ROBOTS / urdf), pin.COLLISION, package_dirs=[str(SHARE)])
    shapes.addAllCollisionPairs()
    pin.removeCollisionPairs(model, shapes, str(ROBOTS / srdf))
    box = shapes.addGeometryObject(pin.GeometryObject("box", 0, pin.SE3(T_box), coal.Box(0.3, 0.4, 0.2)))
    for index in range(box):
        shapes.addCollisionPair(pin.CollisionPair(index, box))
    data, shape_data = model.createData(), shapes.createData()

    fingers = dict.fromkeys(list(model.names)[arm.dof + 1 :], 0.03)
    is_free, reasons = scene.checker(positions=fingers), []
    for q in sample(arm, np.random.default_rng(1), 500):
        collides = pin.computeCollisions(model, data, shapes, shape_data, np.r_[q, [*fingers.values()]], True)
        verdict = is_free(q)
        assert bool(verdict) != collides, (q, verdict)
        reasons.append("free" if verdict else "box" if verdict.reason.endswith("box") else "self")
    assert min(map(reasons.count, ["free", "box", "self"])) >= 5


@pytest.mark.parametrize(
    "shape",
    [
        Shape.box([1, 0.4, 1]),
        Shape.sphere(0.2),
        Shape.cylinder(0.2, 1),
        Shape.capsule(0.2, 1),
        Shape.cone(0.1, 0.4, pose(rotation_vector=[np.pi / 2, 0, 0])),
        Shape.mesh(0.4 * CORNERS, FACES),
        Shape.plane([0, 2, 0, 0.4]),
    ],
    ids=lambda shape: shape.kind,
)
def test_each_shape_reaches_as_far_as_it_should(shape):
    """All of them reach 0.2 m towards a capsule of radius 0.05 along x."""
    scene = Scene(planar(1, 1), link_radius=0.05)
    for y, free in [(0.251, True), (0.249, False)]:
        scene.add("thing", [shape.moved(pose([1.5, y, 0]))])
        assert bool(scene.checker()([0, 0])) == free


@pytest.mark.parametrize("off_centre", [1e-12, 1e-9, 1e-7, 1e-5])
def test_a_capsule_that_ends_almost_at_the_centre_of_a_solid(off_centre, rng):
    arm = configured("ur5e")
    scene = Scene(arm)
    for q in rng.normal([0.2, -0.9, 1.1, 0.3, 0.8, 0.1], 0.05, (10, 6)):
        T = arm.fk(q) @ pose(*rng.normal(0, off_centre, (2, 3)))
        for shape in Shape.box([0.1] * 3, T), Shape.cylinder(0.05, 0.1, T), Shape.cone(0.05, 0.1, T):
            scene.add("part", shape)
            assert "touches part" in scene.checker()(q).reason


def test_a_fault_in_an_srdf_is_named_with_its_file_and_line(tmp_path):
    text = '\n<?xml version="1.0"?>\n<robot>\n<disable_collisions link1="base"/></robot>'
    (tmp_path / "arm.srdf").write_text(text, encoding="utf-16")
    with pytest.raises(ModelError, match=r"arm\.srdf: line 4: a <disable_collisions> needs a 'link2'"):
        Scene(gripper(), tmp_path / "arm.srdf")


def test_capsules_meet_each_other_but_neighbours_may():
    arm = planar(1, 1, 1)
    is_free = Scene(arm).checker()
    assert is_free([0, 3.1, 0]) is not True  # the third link starts beside the first
    assert is_free([0, 0, 3.0]) is True
    assert is_free(FOLDED).reason == f"in collision: {arm.link_names[1]} touches {arm.tip_frame}"


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda", "spatial_3r"])
def test_capsules_leave_most_configurations_free(name):
    arm = configured(name)
    is_free = Scene(arm).checker()
    assert np.mean([bool(is_free(q)) for q in sample(arm, np.random.default_rng(0), 200)]) > 0.7


def test_capsules_joined_by_a_short_link_are_neighbours():
    assert Scene(planar(1, 0.1, 1)).checker()([0, 2, 2])
    assert not Scene(planar(1, 0.2, 1)).checker()([0, 2, 2])


def test_links_that_always_touch_are_skipped():
    assert Scene(gripper(base='<sphere radius="1.25"/>')).checker()([0.3]) is True
    assert not Scene(gripper(base='<box size="2 0.1 0.1"/>')).checker()([0])


def test_the_srdf_disables_pairs():
    arm = planar(1, 1, 1)
    pair = f'link1="{arm.tip_frame}" link2="{arm.link_names[1]}"'
    exempt = f'<disable_default_collisions link="{arm.tip_frame}"/>'
    assert Scene(arm, f"<robot><disable_collisions {pair}/></robot>").checker()(FOLDED)
    assert Scene(arm, f"<robot>{exempt}</robot>").checker()(FOLDED)
    assert not Scene(arm, f"<robot>{exempt}<enable_collisions {pair}/></robot>").checker()(FOLDED)
    with pytest.warns(UserWarning, match="lacks: a, b"):
        Scene(arm, '<robot><disable_collisions link1="a" link2="b"/></robot>')
    with pytest.raises(ModelError, match="link2"):
        Scene(arm, '<robot><disable_collisions link1="a"/></robot>')


def test_joints_outside_the_chain():
    scene = Scene(gripper())
    scene.add("wall", [Shape.plane([1, 0, 0, -1.35])])
    assert scene.checker()([0]).reason == "in collision: finger touches wall"  # at its lower limit
    scene.add("wall", [Shape.plane([1, 0, 0, -1.85])])
    assert scene.checker()([0])
    assert not scene.checker(positions={"to_finger": 0.8})([0])
    with pytest.raises(InputError, match="did you mean 'to_finger'"):
        scene.checker(positions={"to_fingre": 0.8})


def test_a_joint_below_the_base_moves_the_links_beneath_it():
    scene = Scene(Chain.from_urdf(gripper_urdf(base='<box size="1 0.1 0.1"/>'), base="hand", tip="finger"))
    hook = [Attached("hook", "finger", [Shape.sphere(0.05, pose([-1.2, -0.3, 0]))])]
    assert scene.checker(hook, {"to_arm": -np.pi / 4})([0.5])
    assert scene.checker(hook, {"to_arm": np.pi / 4})([0.5]).reason == "in collision: base touches hook"


def test_two_bodies_that_stand_still_are_not_checked():
    scene = Scene(gripper(base='<box size="0.4 0.4 0.4"/>'))
    scene.add("floor", Shape.box([4, 4, 0.1], pose([0, 0, -0.25])))
    sign = Attached("sign", "base", [Shape.sphere(0.2, pose([0, 1, -0.1]))])  # it reaches into the floor
    assert scene.checker()([0]) is True and scene.checker([sign])([0]) is True
    assert scene.distance([0]) == pytest.approx(0.1)
    assert scene.checker([sign])([np.pi / 2]).reason == "in collision: hand touches sign"


def test_attached_objects():
    scene = Scene(gripper())
    rod = Attached("rod", "hand", [Shape.box([1, 0.02, 0.02], pose([0.5, 0, 0]))], ["finger"])
    scene.add("lamp", [Shape.sphere(0.1, pose([0, 2, 0]))])
    assert scene.checker()([np.pi / 2]) and scene.checker([rod])([0])
    assert scene.checker([rod])([np.pi / 2]).reason == "in collision: rod touches lamp"
    assert scene.checker([rod._replace(touch_links=())])([0]).reason == "in collision: finger touches rod"
    with pytest.raises(InputError, match="'rod': unknown link 'paw'"):
        scene.checker([rod._replace(link="paw")])


def test_a_scaled_mesh_is_solid_inside(tmp_path):
    write_cube(tmp_path / "meshes/cube.obj")
    urdf = gripper_urdf(hand='<mesh filename="meshes/cube.obj" scale="0.2 0.6 0.2"/>')
    (tmp_path / "arm.urdf").write_text(urdf, encoding="utf-8")
    scene = Scene(Chain.from_urdf(tmp_path / "arm.urdf", tip="hand"))
    for y, free in [(0, False), (0.25, False), (0.305, False), (0.315, True)]:
        scene.add("pea", [Shape.sphere(0.01, pose([1, y, 0]))])
        assert bool(scene.checker()([0])) == free
    scene.add("pea", [Shape.mesh(10 * CORNERS, FACES)])  # a room around the arm
    assert scene.checker()([0])


@pytest.mark.parametrize(
    ("hand", "why"),
    [
        ('<mesh filename="package://absent/hand.stl"/>', "cannot find package://absent/hand.stl"),
        ('<mesh filename="hand.stl"/>', "relative path"),
        ('<mesh filename="file://{folder}/broken.stl"/>', "cannot read the mesh"),
        ('<box size="1 1"/>', "box size"),
        ("<torus/>", "torus"),
    ],
)
def test_missing_geometry_is_never_free_space(hand, why, tmp_path):
    (tmp_path / "broken.stl").write_text("not a mesh", encoding="utf-8")
    with pytest.warns(UserWarning, match=f"hand .*{why}"):
        scene = Scene(gripper(hand=hand.format(folder=tmp_path)))
    assert list(scene.missing) == ["hand"]
    assert scene.checker()([0])
    with pytest.raises(MissingGeometry, match="hand"):
        scene.checker([Attached("ball", "hand", [Shape.sphere(0.1)])])
    scene.add("ball", [Shape.sphere(0.1, pose([5, 5, 5]))])
    with pytest.raises(MissingGeometry, match="hand"):
        scene.checker()


def test_a_urdf_without_collision_elements():
    arm = Chain.from_urdf(gripper_urdf().replace("collision>", "visual>"), tip="hand")
    with pytest.warns(UserWarning, match="no <collision>"):
        scene = Scene(arm)
    assert set(scene.missing) == set(arm.link_names)
    assert scene.checker()([0])


@pytest.mark.parametrize(
    "make",
    [
        lambda: Shape.box([1, 1]),
        lambda: Shape.sphere(0),
        lambda: Shape.cylinder(1, np.nan),
        lambda: Shape.mesh(CORNERS, [[0, 1, 8]]),
        lambda: Shape.mesh(CORNERS, []),
        lambda: Shape.plane([0, 0, 0, 1]),
        lambda: Shape.sphere(1, 2 * np.eye(4)),
        lambda: Scene(planar(1, 1), link_radius=-1),
        lambda: Scene(planar(1, 1)).add("nothing", []),
        lambda: Scene(planar(1, 1)).remove("nothing"),
        lambda: Scene(planar(1, 1)).checker()([0, 0, 0]),
        lambda: Scene(planar(1, 1)).checker()([0, np.nan]),
    ],
)
def test_bad_input(make):
    with pytest.raises(InputError):
        make()


def test_without_coal(monkeypatch):
    monkeypatch.setitem(sys.modules, "coal", None)
    assert Shape.sphere(1).size == (1,)
    with pytest.raises(KinematicsError, match="pip install coal"):
        Scene(planar(1, 1))
