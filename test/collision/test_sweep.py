"""Whole motions, against worked answers and Pinocchio's check of densely sampled configurations."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import coal
import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial import ConvexHull

from arms import planar, pose, random_arm, sample, sliding, turning
from gantries import CORNERS, FACES, FLOORS, LOADS, SHEET, at, first_contact, gantry, joint, link, stop
from meshed_robots import ROBOTS, SHARE, for_each_meshed_robot
from poe_kinematics import Chain
from poe_kinematics.collision import Attached, Scene, Shape
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.parts import Part
from poe_kinematics.collision.solids import Solid
from poe_kinematics.errors import InputError
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.model import Link

UPRIGHT = [0, np.pi / 2, 0]  # turns z to x

each_load_and_floor = pytest.mark.parametrize(("load", "floor"), list(product(LOADS, FLOORS)))


@each_load_and_floor
@pytest.mark.parametrize("margin", [0, 0.01])
def test_a_descent_stops_just_short_of_the_margin(load, floor, margin):
    check = gantry(LOADS[load], floor=FLOORS[floor])
    end = stop(check, [[0, 0, 0.7], [0.1, 0, 0.5], [0.3, 0.1, -0.9]], margin)
    assert margin < end[2] < margin + 2e-4
    assert stop(check, [end, end + np.array([0.005, 0, 0]), end + np.array([0, 0, 0.1])], margin) is None


@each_load_and_floor
def test_a_millimetre_is_room_enough(load, floor):
    assert stop(gantry(LOADS[load], floor=FLOORS[floor]), [[0, 0, 0.001], [0.05, 0.02, 0.001]]) is None


@each_load_and_floor
@pytest.mark.parametrize(("height", "margin"), [(0, 0), (-0.003, 0), (0, 0.01), (0.004, 0.01)])
def test_a_load_that_starts_too_close_may_leave_but_not_sink(load, floor, height, margin):
    check, start = gantry(LOADS[load], floor=FLOORS[floor]), [0.3, 0.1, height]
    assert stop(check, [start], margin) is None
    assert stop(check, [start, [0.3, 0.1, 0.3]], margin) is None
    assert stop(check, [start, [0.301, 0.1, height]], margin) is None
    assert stop(check, [start, [0.3, 0.1, -0.5]], margin)[2] > height - 1e-4
    assert stop(check, [start, [0.3, 0.1, 0.3], start], margin)[2] > margin


@pytest.mark.parametrize("load", ["box", "mesh"])
@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize(("height", "margin"), [(0, 0), (-0.002, 0), (0.00512, 0.01), (0.0102, 0.01)])
@pytest.mark.parametrize("step", [[0, 0, -1e-5], [3e-4, 0, -1e-5]], ids=["straight", "grazing"])
def test_many_small_motions_do_not_creep(load, floor, height, margin, step):
    check, q = gantry(LOADS[load], floor=FLOORS[floor]), np.array([0.3, 0.1, height])
    for _ in range(30):
        end = stop(check, [q, q + step], margin)
        if end is not None and np.array_equal(end, q):
            break
        q = q + step if end is None else end
    assert q[2] >= min(height, margin) - 1.001e-4


def test_a_load_on_the_bottom_of_a_bin_does_not_slide_through_its_wall():
    check = gantry(LOADS["mesh"], bin=Shape.mesh(CORNERS * [0.12, 0.5, 0.5], FACES, pose([0, 0, 0.25])))
    assert 0.0097 < stop(check, [[0, 0, 0], [0.5, 0, 0]])[0] < 0.01


@pytest.mark.parametrize("start", [0.5, 1e-3, 1.2e-5, 3e-6])
@pytest.mark.parametrize("floor", ["mesh", "plane"])
def test_a_needle_does_not_pass_through_a_sheet(start, floor):
    check = gantry(Shape.capsule(1e-6, 0.01, pose(rotation_vector=UPRIGHT)), sheet=FLOORS[floor])
    place, rejection = first_contact(check, np.array([[0, 0, start], [0, 0, -1]]))
    assert 0 < start - place * (1 + start) < 2e-4
    assert rejection == check([0, 0, 0])


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("floor", ["mesh", "plane"])
def test_a_needle_that_lies_on_a_sheet_leaves_on_its_own_side(side, floor):
    check = gantry(Shape.capsule(1e-5, 0.01, pose(rotation_vector=UPRIGHT)), sheet=FLOORS[floor])
    start = [0.3, 0.1, side * 1e-5]
    assert stop(check, [start, [0.3, 0.1, side]]) is None
    assert side * stop(check, [start, [0.3, 0.1, -side]])[2] > 0


def test_an_obstacle_inside_a_mesh_may_only_come_out():
    check = gantry(LOADS["mesh"], pea=Shape.sphere(0.005, pose([0, 0, 0.01])))
    assert stop(check, [[0, 0, 0], [0, 0, 0.2]]) is None
    assert stop(check, [[0, 0, 0], [0, 0, -0.02]])[2] > -1e-4


def test_a_held_plane_sweeps_what_is_far_away():
    scene = Scene(planar(1))
    scene.add("moon", Shape.sphere(0.1, pose([0, 30, 0])))
    check = scene.checker([Attached("fan", planar(1).tip_frame, [Shape.plane([0, 1, 0, 0])])])
    assert stop(check, [[0], [3]])[0] == pytest.approx(np.arccos(0.1 / 30), abs=1e-5)


def test_a_screw_advances_into_a_ceiling():
    scene = Scene(Chain.from_screws([turning([0, 0, 1], pitch=0.5)], pose([0.01, 0, 0])), link_radius=0.01)
    scene.add("ceiling", SHEET.moved(pose([0, 0, 2.01])))
    assert 4 - 4e-4 < stop(scene.checker(), [[0], [9]])[0] < 4


def test_a_slide_lengthens_the_lever_of_the_joint_before_it():
    arm = Chain.from_screws([turning([0, 0, 1]), sliding([1, 0, 0])], pose([0.1, 0, 0]))
    scene = Scene(arm, link_radius=0.001)
    scene.add("wire", Shape.capsule(0.001, 1, pose([0, 20.1, 0])))
    check = scene.checker([Attached("ball", arm.tip_frame, [Shape.sphere(0.01)])])
    assert stop(check, [[0, 20], [3, 20]])[0] == pytest.approx(np.pi / 2 - 0.011 / 20.1, abs=1e-5)


def test_a_mimic_joint_multiplies_the_travel():
    links = link("base") + link("arm") + link("hand", '<sphere radius="0.01"/>', "1 0 0")
    mimic = '<mimic joint="to_arm" multiplier="-21"/>'
    joints = joint("revolute", "base", "arm", "0 0 1") + joint(
        "continuous", "arm", "hand", "0 0 1", rest=mimic
    )
    scene = Scene(Chain.from_urdf(f'<robot name="geared">{links}{joints}</robot>', tip="hand"))
    scene.add("wire", Shape.capsule(0.001, 1, pose([0, -1, 0])))
    assert stop(scene.checker(), [[0], [0.3]])[0] == pytest.approx((np.pi / 2 - 0.011) / 20, abs=1e-5)


@pytest.mark.parametrize("offset", [0.003, 0.0055])
def test_a_compact_wrist_may_turn_but_not_touch(offset):
    """Two balls, 5 mm apart on average. One turns about a point that is off its centre."""
    ball = '<sphere radius="0.05"/>'
    links = link("base", ball, "-0.105 0 0") + link("wrist") + link("spacer", ball, "0 0 1")
    links += link("hand", ball, f"{offset} 0 0")
    joints = joint("revolute", "base", "spacer", "1 0 0") + joint("fixed", "spacer", "wrist", "1 0 0")
    joints += joint("continuous", "wrist", "hand", "0 0 1")
    check = Scene(Chain.from_urdf(f'<robot name="wrist">{links}{joints}</robot>', tip="hand")).checker()
    end = stop(check, [[0, 0], [0, 6]], margin=0.02)
    if offset < 0.005:
        assert end is None
    else:
        assert 0.1 < np.hypot(0.105 + offset * np.cos(end[1]), offset * np.sin(end[1])) < 0.1002


@for_each_meshed_robot
def test_random_motions_of_real_meshes_agree_with_pinocchio(urdf, srdf, tip):
    rng = np.random.default_rng(3)
    arm = Chain.from_urdf(ROBOTS / urdf, tip=tip)
    scene, model = Scene(arm, ROBOTS / srdf), pin.buildModelFromUrdf(str(ROBOTS / urdf))
    shapes = pin.buildGeomFromUrdf(model, str(ROBOTS / urdf), pin.COLLISION, package_dirs=[str(SHARE)])
    shapes.addAllCollisionPairs()
    pin.removeCollisionPairs(model, shapes, str(ROBOTS / srdf))
    links = range(shapes.ngeoms)
    for name, shape, geometry, position in [
        ("plate", Shape.box([0.5, 0.5, 0.002]), coal.Box(0.5, 0.5, 0.002), [0.5, 0.1, 0.5]),
        ("wire", Shape.cylinder(0.001, 0.8), coal.Cylinder(0.001, 0.8), [-0.4, 0.3, 0.5]),
        ("cone", Shape.cone(0.1, 0.3), coal.Cone(0.1, 0.3), [0, -0.5, 0.3]),
    ]:
        T = pose(position, rng.normal(0, 0.5, 3))
        scene.add(name, shape.moved(T))
        added = shapes.addGeometryObject(pin.GeometryObject(name, 0, pin.SE3(T), geometry))
        for index in links:
            shapes.addCollisionPair(pin.CollisionPair(index, added))
    data, shape_data = model.createData(), shapes.createData()
    fingers = dict.fromkeys(list(model.names)[arm.dof + 1 :], 0.03)
    check = scene.checker(positions=fingers)

    def is_within(q, distance):
        for request in shape_data.collisionRequests:
            request.security_margin = distance
        return pin.computeCollisions(model, data, shapes, shape_data, np.r_[q, [*fingers.values()]], True)

    stopped = []
    for start, margin in zip(sample(arm, rng, 24), [0.0, 0.005] * 12, strict=True):
        if is_within(start, margin + 1e-3):
            continue
        rows = start + np.cumsum([np.zeros(arm.dof), *rng.normal(0, 0.5, (3, arm.dof))], axis=0)
        contact = first_contact(check, rows, margin)
        end = contact[0] if contact else len(rows) - 1
        assert not any(is_within(at(rows, place), margin) for place in np.linspace(0, end, 150))
        assert not contact or is_within(at(rows, end), margin + 2e-4)
        stopped.append(bool(contact))

        close_rows = at(rows, np.linspace(0, 3, 3001)).T
        again = first_contact(check, close_rows, margin)
        assert bool(again) == bool(contact)
        assert not again or again[0] / 1000 == pytest.approx(end, abs=0.01)
    assert min(stopped.count(True), stopped.count(False)) >= 3


@pytest.mark.parametrize("load", LOADS)
def test_random_tumbling_agrees_with_coal_at_close_samples(load):
    """Turning, sliding and helical joints in any order, past each kind of obstacle."""
    rng, stopped = np.random.default_rng(5), []
    for obstacle in [*LOADS.values(), SHEET, FLOORS["plane"]]:
        screws = [
            sliding(rng.normal(size=3)),
            turning(rng.normal(size=3), rng.normal(0, 0.1, 3)),
            turning(rng.normal(size=3), rng.normal(0, 0.1, 3), pitch=0.05),
        ]
        arm = Chain.from_screws(rng.permutation(screws), pose(*rng.normal(0, 0.1, (2, 3))))
        rows = rng.normal(0, 0.6, (4, 3))
        obstacle = obstacle.moved(arm.fk(at(rows, 1.5)) @ pose(rng.normal(0, 0.1, 3), rng.normal(size=3)))
        held, still = Solid(LOADS[load]), Solid(obstacle)
        parts = [Part("load", held, model_of(arm).tip), Part("obstacle", still, Link((), np.eye(4)))]

        def is_within(q, distance, arm=arm, held=held, still=still):
            request, T, U = coal.CollisionRequest(), arm.fk(q) @ held.pose, still.pose
            request.security_margin = distance
            here, there = (coal.Transform3s(X[:3, :3].copy(), X[:3, 3].copy()) for X in (T, U))
            return coal.collide(held.geometry, here, still.geometry, there, request, coal.CollisionResult())

        if is_within(rows[0], 0.1):
            continue
        contact = first_contact(Contacts(3, parts, [], [(0, 1)]), rows, 0.002)
        end = contact[0] if contact else 3
        assert not any(is_within(q, 0.002) for q in at(rows, np.linspace(0, end, 300)).T)
        assert not contact or is_within(at(rows, end), 0.0022)
        stopped.append(bool(contact))
    assert any(stopped)


@pytest.mark.parametrize("count", [60, pytest.param(3000, marks=pytest.mark.lengthy)])
def test_a_speck_on_the_way_of_any_corner_of_a_load_is_met(count, rng):
    """However the way bulges, and whichever corner it is. The speck is carried by the base, or by a link."""
    for _ in range(count):
        arm = random_arm("".join(rng.choice([*"RRRRHP"], rng.integers(1, 8))), rng)
        points = rng.normal(size=(rng.integers(4, 40), 3))
        points *= 0.05 / np.linalg.norm(points, axis=1, keepdims=True)
        load = Solid(Shape.mesh(points, ConvexHull(points).simplices))
        rows = sample(arm, rng) + rng.normal(0, 10 ** rng.uniform(-1.5, 0), (rng.integers(2, 5), arm.dof))
        q, tip = at(rows, rng.uniform(0, len(rows) - 1)), model_of(arm).tip
        carrier = Link(tip.axes[: rng.integers(arm.dof)], np.eye(4))
        if rng.random() < 0.3:  # on another branch, driven by any joint
            carrier = Link((*carrier.axes, *model_of(random_arm("R", rng)).tip.axes), np.eye(4))
        T = np.linalg.inv(Part("", load, carrier).pose(q)) @ arm.fk(q) @ pose(rng.choice(points))
        parts = [Part("load", load, tip), Part("speck", Solid(Shape.sphere(1e-5, T)), carrier)]
        check = Contacts(arm.dof, parts, [(0, 1)])
        assert not check.along(rows)
        assert check.sweep(rows) or not check(rows[0])


def test_along_gives_a_verdict_on_the_rows_and_on_all_between_them():
    check = gantry(LOADS["sphere"], floor=FLOORS["box"])
    assert check.along([[0, 0, 0.5], [1, 0, 0.001], [1, 1, 0.5]]) is True
    assert check.along([[0, 0, 0.5]]) is True
    for rows in [[0, 0, 0.5], [0, 0, -0.5]], [[0, 0, -0.01], [0, 0, 0.5]], [[0, 0, -0.01]]:
        assert check.along(rows) == check([0, 0, -0.01])
    assert check.along([[0, 0, 2e-5], [1, 1, 2e-5]]) is True
    for rows in [0, 0, 1], [], [[0, 0]], [[0, 0, np.nan]], "rows":
        with pytest.raises(InputError, match="rows"):
            check.along(rows)


def test_two_threads_share_a_check(rng):
    scene = Scene(planar(1, 1, 1))
    scene.add("crate", Shape.mesh(CORNERS, FACES, pose([1.5, 1.5, 0])))
    motions = rng.uniform(-2, 2, (16, 3, 3))

    def verdicts(check):
        return [(first_contact(check, rows, 0.01), check(rows[0])) for rows in motions]

    alone = verdicts(scene.checker())
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(verdicts, [scene.checker()] * 2)) == [alone, alone]
    assert {contact is None for contact, _ in alone} == {True, False}


@pytest.mark.parametrize(
    ("rows", "margin", "why"),
    [
        (np.zeros((0, 2)), 0, "rows of 2"),
        (np.zeros((2, 3)), 0, "rows of 2"),
        (np.zeros(2), 0, "rows of 2"),
        ([[0, 0], [0, np.nan]], 0, "finite"),
        (np.zeros((2, 2)), -1, "margin"),
        (np.zeros((2, 2)), np.nan, "margin"),
    ],
)
def test_bad_input(rows, margin, why):
    with pytest.raises(InputError, match=why):
        first_contact(Scene(planar(1, 1)).checker(), rows, margin)
