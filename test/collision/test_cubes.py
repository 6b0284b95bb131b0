"""Cubes and large meshes, which the trees alone measure, against their pieces as coal measures them."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from copy import copy

import coal
import numpy as np
import pytest

from arms import planar, pose
from gantries import CORNERS, FACES, FLOORS, LOADS, at, first_contact, gantry, stop
from poe_kinematics.collision import Attached, Scene, Shape, solids
from poe_kinematics.collision.shapes import cubes
from poe_kinematics.errors import InputError
from poe_kinematics.motion import Servo, plan_cartesian
from poe_kinematics.motion.servo.obstacles import MARGIN
from random_shapes import FLYER, KINDS, TOUCH, lies_in_mesh, potato, random_shape

TILES = np.array([[x, y, -0.05, 0.1] for x in np.arange(-10, 10) / 10 for y in np.arange(-10, 10) / 10])


def random_cubes(rng):
    count = 25
    edges = rng.choice([0.004, 0.02, 0.08], (count, 1))
    return cubes(
        np.hstack([rng.normal(0, 0.2, (count, 3)), edges]), pose(*rng.normal(0, [[0.02], [2]], (2, 3)))
    )


def as_boxes(shape):
    return [Shape.box([edge] * 3, shape.pose @ pose(centre)) for *centre, edge in shape.vertices]


def holding(shape, obstacle, margin=0.0):
    """The arm's own links may touch anything."""
    scene = Scene(FLYER, margin=margin)
    scene.add("map", obstacle)
    for link in FLYER.link_names:
        scene.allow(link, "map")
    return scene.checker([Attached("held", FLYER.tip_frame, [shape], FLYER.link_names)])


def placed(T):
    return coal.Transform3s(T[:3, :3].copy(), T[:3, 3].copy())


def distance_by_coal(shape, geometry, T, boxes):
    if any(lies_in_mesh(box, shape, T) for box in boxes):
        return 0.0
    request = coal.DistanceRequest()
    request.gjk_tolerance = 1e-9
    return min(
        coal.distance(
            geometry, placed(T), coal.Box(*box.size), placed(box.pose), request, coal.DistanceResult()
        )
        for box in boxes
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("margin", [0, 0.02])
def test_verdicts_and_distances_are_those_of_the_boxes(kind, margin):
    rng, verdicts = np.random.default_rng(KINDS.index(kind)), set()
    for _ in range(4):
        (shape, geometry), obstacle = random_shape(kind, rng), random_cubes(rng)
        check, boxes = holding(shape, obstacle, margin), as_boxes(obstacle)
        for q in rng.normal(0, [0.2] * 3 + [2] * 3, (15, 6)):
            expected = distance_by_coal(shape, geometry, FLYER.fk(q), boxes)
            assert max(check.distance(q), 0) == pytest.approx(max(expected, 0), abs=2e-6)
            assert bool(check(q)) == (expected > max(margin, TOUCH))
            verdicts.add(bool(check(q)))
    assert verdicts == {True, False}


@pytest.mark.parametrize("kind", sorted({*KINDS} - {"plane"}))
@pytest.mark.parametrize("margin", [0, 0.01])
def test_a_motion_stops_at_the_first_box(kind, margin):
    rng, stops = np.random.default_rng(KINDS.index(kind)), 0
    for _ in range(5):
        (shape, geometry), obstacle = random_shape(kind, rng), random_cubes(rng)
        rows, boxes = rng.normal(0, [0.15] * 3 + [0.5] * 3, (4, 6)), as_boxes(obstacle)
        rows[0, 0] = 1.5
        contact = first_contact(holding(shape, obstacle, margin), rows)
        places = np.linspace(0, contact[0] if contact else len(rows) - 1, 20)
        distances = [distance_by_coal(shape, geometry, FLYER.fk(at(rows, p)), boxes) for p in places]
        assert min(distances) > margin
        by_boxes = first_contact(holding(shape, boxes, margin), rows)
        assert (contact is None) == (by_boxes is None)
        if contact:
            assert distances[-1] < margin + 2e-4 and contact[0] == pytest.approx(by_boxes[0], abs=5e-3)
            stops += 1
    assert stops


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("margin", [0, 0.01])
def test_the_verdict_is_right_to_a_micrometre(load, margin):
    check = holding(LOADS[load], cubes(TILES), margin)
    edge = max(margin, TOUCH)
    assert check([0.02, 0.01, edge + 5e-7, 0, 0, 0]) and not check([0.02, 0.01, edge - 5e-7, 0, 0, 0])


def fine_sheet():
    """A floor of 800 triangles, whose own axes are all aslant."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, 21)] * 2)
    first = (21 * np.arange(20)[:, None] + np.arange(20)).reshape(-1, 1)
    triangles = np.vstack([first + np.array([0, 1, 21]), first + np.array([1, 22, 21])])
    T = pose(rotation_vector=[0.5, 0.7, 0.2])
    return Shape.mesh(np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]) @ T[:3, :3], triangles, T)


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("floor", [cubes(TILES), fine_sheet()], ids=["cubes", "mesh"])
@pytest.mark.parametrize(("height", "margin"), [(0, 0), (-0.003, 0), (0.004, 0.01)])
def test_a_load_that_starts_too_close_may_leave_or_slide_but_not_sink(load, floor, height, margin):
    check, start = gantry(LOADS[load], floor=floor), [0.349, 0.1, height]
    assert stop(check, [start, [0.349, 0.1, 0.3]], margin) is None
    assert stop(check, [start, [0.351, 0.1, height]], margin) is None
    assert stop(check, [start, [0.349, 0.1, -0.5]], margin)[2] > height - 1e-4
    assert stop(check, [start, [0.349, 0.1, 0.3], start], margin)[2] > margin


@pytest.mark.parametrize("load", LOADS)
def test_a_load_wholly_inside_a_cube_collides_and_may_only_rise(load):
    check, start = gantry(LOADS[load], map=cubes([[0, 0, -1, 2], [5, 0, 0, 0.1]])), [0, 0, -0.3]
    assert check(start).reason == "in collision: load touches map" and check.distance(start) <= 0
    assert stop(check, [start, [0, 0, 0.2]]) is None
    assert stop(check, [start, [0, 0, -0.6]])[2] > -0.3001


def test_any_one_cube_inside_a_mesh_collides():
    rows = [[x, 0, 0, 0.01] for x in range(-2, 3)]
    check = gantry(Shape.mesh(0.5 * CORNERS, FACES), map=cubes(rows))
    for x in range(-2, 3):
        assert not check([x, 0, 0.1]) and check.distance([x, 0, 0.1]) <= 0 and check([x + 0.5, 0, 0.1])
    assert stop(check, [[1, 0, 0.2], [1, 0, 0.5]]) is None
    assert stop(check, [[1, 0, 0.2], [1, 0, 0.1]])[2] > 0.1999


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_mesh_is_where_coal_has_it(kind, monkeypatch):
    rng = np.random.default_rng(KINDS.index(kind))
    shape, arrays = random_shape(kind, rng)[0], potato(rng, [0.3, 0.2, 0.2], 200)
    by_trees = holding(shape, Shape.mesh(*arrays))
    monkeypatch.setattr(solids, "_MOST_FOR_COAL", 10**6)
    by_coal = holding(shape, Shape.mesh(*arrays))
    assert type(by_trees.query(0)) is not type(by_coal.query(0))
    for q in rng.normal(0, [0.3] * 3 + [2] * 3, (30, 6)):
        assert max(by_trees.distance(q), 0) == pytest.approx(max(by_coal.distance(q), 0), abs=2e-6)


def test_cubes_may_be_held_too():
    rng = np.random.default_rng(0)
    held = cubes([[0, 0, 0.05, 0.1], [0.1, 0, 0.07, 0.04]])
    for floor in *FLOORS.values(), cubes(TILES):
        assert 0 < stop(gantry(held, floor=floor), [[0, 0, 0.5], [0.1, 0, -0.5]])[2] < 2e-4
    obstacle = random_cubes(rng)
    check, by_boxes = holding(held, obstacle), [holding(box, as_boxes(obstacle)) for box in as_boxes(held)]
    for q in rng.normal(0, [0.2] * 3 + [2] * 3, (20, 6)):
        expected = min(each.distance(q) for each in by_boxes)
        assert max(check.distance(q), 0) == pytest.approx(max(expected, 0), abs=2e-6)


def test_a_path_and_a_jog_stop_before_the_map():
    check = holding(LOADS["sphere"], cubes(TILES))
    start = np.array([0, 0, 0.1, 0, 0, 0])
    path = plan_cartesian(FLYER, start, [pose([0, 0, -0.3])], accept=check)
    assert "held touches map" in path.reason and 0 < check.distance(path.q[-1]) < 0.005
    ends = []
    for floor in check, holding(LOADS["sphere"], FLOORS["box"]):
        servo = Servo(FLYER, start, accept=floor, speed_limits=1, acceleration_limits=10)
        *_, step = (servo.jog([0, 0, 0, 0, 0, -0.5]) for _ in range(100))
        assert step.reason == "held is near map"
        ends.append(step.q[2])
    assert MARGIN < ends[0] == pytest.approx(ends[1], abs=1e-6)


def test_threads_may_plan_long_paths_with_one_checker():
    check, turn = holding(LOADS["box"], cubes(TILES)), np.linspace(0, 6, 1500)
    spirals = np.tile(np.eye(4), (4, len(turn), 1, 1))
    for spiral, radius in zip(spirals, [0.05, 0.1, 0.15, 0.2], strict=True):
        spiral[:, :3, 3] = np.column_stack(
            [radius * np.sin(turn), radius * (1 - np.cos(turn)), 0.1 - turn / 50]
        )

    def plan(waypoints):
        return plan_cartesian(FLYER, [0, 0, 0.1, 0, 0, 0], waypoints, accept=check)

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(plan, spirals))
    for path, alone in zip(together, map(plan, spirals), strict=True):
        assert np.array_equal(path.q, alone.q) and path.fraction == pytest.approx(5 / 6, abs=0.01)


def test_a_map_that_moves_or_comes_again_is_not_built_again(monkeypatch):
    builds, build = [], solids.around_cubes
    monkeypatch.setattr(solids, "around_cubes", lambda rows: builds.append(len(rows)) or build(rows))
    scene, tiles = Scene(planar(1, 1)), cubes(TILES)
    for z in -0.5, 0.05, -0.2:
        for shape in tiles.moved(pose([0, 0, z])), cubes(TILES, pose([0, 0, z])):
            scene = copy(scene)
            scene.add("map", shape)
            assert bool(scene.checker()([0, 0])) == (z < 0)
    assert builds == [len(TILES)]
    assert pickle.loads(pickle.dumps(scene)).distance([0, 0]) == pytest.approx(0.17)


def test_an_empty_map_replaces_a_full_one():
    scene = Scene(planar(1, 1))
    scene.add("map", cubes([[1, 0, 0, 0.1]] * 1000))
    assert not scene.checker()([0, 0])
    scene.add("map", cubes(np.empty((0, 4))))
    assert scene.checker()([0, 0]) is True and scene.obstacles == ("map",)
    scene.remove("map")


@pytest.mark.parametrize(
    "rows", [[[0, 0, 0]], [0, 0, 0, 1], [[0, 0, 0, 0]], [[np.nan, 0, 0, 1]], [[0, 0, 0, np.inf]]]
)
def test_bad_rows_are_refused(rows):
    with pytest.raises(InputError, match="cube"):
        cubes(rows)
