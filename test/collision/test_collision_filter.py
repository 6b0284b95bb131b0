"""The compiled verdicts and the distance, against coal asked directly, down to micrometres from contact."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product

import coal
import numpy as np
import pinocchio as pin
import pytest

from arms import planar, pose, sample
from meshed_robots import ROBOTS, SHARE, for_each_meshed_robot
from poe_kinematics import Chain
from poe_kinematics.collision import Attached, Scene, Shape
from poe_kinematics.kernels.collision.box_tree import around_mesh, around_primitive
from poe_kinematics.kernels.collision.collision_filter import verdict_of
from poe_kinematics.kernels.collision.layout import lies_inside
from poe_kinematics.kernels.compiled_filter import CompiledFilter
from random_shapes import FLYER, KINDS, TOUCH, lies_in_mesh, own_point, potato, random_shape, winding_number

LAST_DIGITS = np.random.default_rng(0).normal(0, 1e-15, (1000, 7))


def around_contact(is_free, free, hit, offsets):
    """Configurations to both sides of where the line from one to the other stops being free."""
    direction = (hit - free) / np.linalg.norm(hit - free)
    while np.linalg.norm(hit - free) > 1e-8:
        middle = (free + hit) / 2
        free, hit = (middle, hit) if is_free(middle) else (free, middle)
    return [(offset, free + side * offset * direction) for offset in offsets for side in (-1, 1)]


def assert_agrees(check, is_free, q):
    """Within a micrometre of contact, coal's answer can turn on q's last digit. Then either one is coal's."""
    expected, verdict = is_free(q), verdict_of(check.compiled, q)
    if verdict is not None:
        assert verdict == expected == bool(check(q)), q
    elif bool(check(q)) != expected:
        assert any(is_free(q + noise) != expected for noise in LAST_DIGITS[:, : len(q)]), q
    return verdict


class Encounter:
    """One shape that flies, and one that stands still."""

    def __init__(self, held, still, margin, rng):
        self.held, self.held_geometry = random_shape(held, rng, pose(*rng.normal(0, 0.02, (2, 3))))
        self.still, self.still_geometry = random_shape(
            still, rng, pose(*rng.normal(0, [[0.02], [2]], (2, 3)))
        )
        self.attached, self.margin = (
            [Attached("held", FLYER.tip_frame, [self.held], FLYER.link_names)],
            margin,
        )
        self.scene = Scene(FLYER, margin=margin)
        self.scene.add("still", self.still)
        for link in FLYER.link_names:
            self.scene.allow(link, "still")
            for other in {*FLYER.link_names} - {link}:
                self.scene.allow(link, other)
        self.check = self.scene.checker(self.attached)

    def placed(self, q):
        poses = FLYER.fk(q) @ self.held.pose, self.still.pose
        here, there = (coal.Transform3s(T[:3, :3].copy(), T[:3, 3].copy()) for T in poses)
        return self.held_geometry, here, self.still_geometry, there

    def is_free(self, q, margin=None):
        request = coal.CollisionRequest()
        request.enable_contact = False
        request.security_margin = max(self.margin if margin is None else margin, TOUCH)
        return not (
            coal.collide(*self.placed(q), request, coal.CollisionResult())
            or lies_in_mesh(self.still, self.held, FLYER.fk(q) @ self.held.pose)
        )


@pytest.mark.parametrize(
    ("held", "still"), [kinds for kinds in product(KINDS, KINDS) if {*kinds} != {"plane"}]
)
def test_each_two_kinds_of_shape_agree_with_coal(held, still, rng):
    clear = []  # whether the compiled filter decided, for each q that is a fair way from contact
    for margin in [0, 0.02] * 2:
        encounter = Encounter(held, still, margin, rng)
        check, scales = encounter.check, np.geomspace(0.01, 1, 24)
        draws = [np.r_[rng.normal(0, scale, 3), rng.uniform(-3, 3, 3)] for scale in scales]
        free = [q for q in draws if encounter.is_free(q)]
        hits = [q for q in draws if not encounter.is_free(q)]
        cases = [(1.0, q) for q in draws]
        for ends in list(zip(free, hits, strict=False))[:2]:
            cases += around_contact(encounter.is_free, *ends, [1e-7, 1e-6, 1e-5, 1e-4, 1e-3])
        for offset, q in cases:
            verdict = assert_agrees(check, encounter.is_free, q)
            assert verdict is not False or ("touches" in check(q).reason) != encounter.is_free(q, 0)
            clear += [verdict is not None] * (offset >= 1e-3)
        for q in draws[::3]:
            distance = encounter.scene.distance(q, encounter.attached)
            if not encounter.is_free(q, 0):
                assert distance <= 0
            elif {held, still} == {"mesh", "plane"}:  # where coal's own distance is sometimes wrong
                assert encounter.is_free(q, distance - 1e-6) and not encounter.is_free(q, distance + 1e-6)
            else:
                request, result = coal.DistanceRequest(), coal.DistanceResult()
                assert distance == pytest.approx(
                    coal.distance(*encounter.placed(q), request, result), abs=2e-6
                )
    assert len(clear) > 96 and np.mean(clear) > 0.97


def test_two_planes_meet_unless_they_are_parallel():
    arm = planar(1)
    scene, fan = Scene(arm), [Attached("fan", arm.tip_frame, [Shape.plane([0, 1, 0, 0])])]
    scene.add("wall", Shape.plane([0, 1, 0, -2]))
    assert scene.checker(fan)([0]) is True
    assert scene.checker(fan)([1e-3]).reason == "in collision: fan touches wall"
    assert scene.distance([1e-3], fan) <= 0


class Peer:
    """A published robot as Pinocchio holds it, with its fingers 3 cm open."""

    def __init__(self, urdf, srdf, dof, obstacles, margin):
        self.model = model = pin.buildModelFromUrdf(str(urdf))
        self.shapes = shapes = pin.buildGeomFromUrdf(
            model, str(urdf), pin.COLLISION, package_dirs=[str(SHARE)]
        )
        self.fingers = dict.fromkeys(list(model.names)[dof + 1 :], 0.03)
        links = list(shapes.geometryObjects)
        self.names = [*(model.frames[link.parentFrame].name for link in links), *obstacles]
        carriers = [min(link.parentJoint, dof) for link in links]
        moving = np.flatnonzero(carriers).tolist()
        self.meshes = {
            i: mesh.vertices()[[[mesh.tri_indices(n)[k] for k in range(3)] for n in range(mesh.num_tris)]]
            for i in moving
            if isinstance(mesh := links[i].geometry, coal.BVHModelBase)
        }
        for i, j in combinations(range(len(links)), 2):
            if carriers[i] != carriers[j]:
                shapes.addCollisionPair(pin.CollisionPair(i, j))
        pin.removeCollisionPairs(model, shapes, str(srdf))
        for name, (shape, geometry) in obstacles.items():
            added = shapes.addGeometryObject(pin.GeometryObject(name, 0, pin.SE3(shape.pose), geometry))
            for index in moving:
                shapes.addCollisionPair(pin.CollisionPair(index, added))
        self.points = {name: own_point(shape, shape.pose) for name, (shape, _) in obstacles.items()}
        self.extents = {i: np.linalg.norm(corners, axis=2).max() for i, corners in self.meshes.items()}
        self.data, self.shape_data = model.createData(), shapes.createData()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # coal deprecates the switch, but Pinocchio turns it on
            for request in self.shape_data.collisionRequests:
                request.security_margin = max(margin, TOUCH)
                request.enable_cached_gjk_guess = False  # or an answer would depend on the one before

    def at(self, q):
        return self.model, self.data, self.shapes, self.shape_data, np.r_[q, [*self.fingers.values()]]

    def is_free(self, q):
        return not (pin.computeCollisions(*self.at(q), True) or self.swallowed())

    def colliding(self, q):
        pin.computeCollisions(*self.at(q), False)
        results = zip(self.shapes.collisionPairs, self.shape_data.collisionResults, strict=True)
        hit = [{self.names[p.first], self.names[p.second]} for p, result in results if result.isCollision()]
        return hit + self.swallowed()

    def distance(self, q):
        nearest = pin.computeDistances(*self.at(q))
        return 0 if self.swallowed() else self.shape_data.distanceResults[nearest].min_distance

    def swallowed(self):
        """Pinocchio sees only a mesh's surface. This looks inside, at the last configuration."""
        found = []
        for i, corners in self.meshes.items():
            T = self.shape_data.oMg[i]
            points = (np.array([*self.points.values()]) - T.translation) @ T.rotation
            for name, point in zip(self.points, points, strict=True):
                if point @ point < self.extents[i] ** 2 and abs(winding_number(corners - point)) > 0.5:
                    found.append({self.names[i], name})
        return found


@pytest.mark.parametrize("margin", [0, 0.01])
@for_each_meshed_robot
def test_real_meshes_among_all_kinds_agree_with_pinocchio(urdf, srdf, tip, margin, rng):
    arm, obstacles = Chain.from_urdf(ROBOTS / urdf, tip=tip), {}
    scene = Scene(arm, ROBOTS / srdf, margin=margin)
    for angle, kind in enumerate(KINDS):
        T = pose([0.55 * np.cos(angle), 0.55 * np.sin(angle), rng.uniform(0.2, 0.7)], rng.normal(size=3))
        obstacles[kind] = random_shape(kind, rng, T)
    obstacles["plane"] = Shape.plane([0.6, 0, 0.8, 0.4]), coal.Plane(np.array([0.6, 0, 0.8]), -0.4)
    for kind, (shape, _) in obstacles.items():
        scene.add(kind, shape)
    peer = Peer(ROBOTS / urdf, ROBOTS / srdf, arm.dof, obstacles, margin)
    check = scene.checker(positions=peer.fingers)

    draws = sample(arm, rng, 300)
    are_free = np.array([peer.is_free(q) for q in draws])
    assert 30 < are_free.sum() < 270
    cases = [(1.0, q) for q in draws]
    for ends in zip(draws[are_free][:15], draws[~are_free], strict=False):
        cases += around_contact(peer.is_free, *ends, [1e-6, 1e-5, 1e-4, 1e-3, 1e-2])
    for offset, q in cases:
        verdict = assert_agrees(check, peer.is_free, q)
        assert verdict is not None or offset < 1e-2
        if verdict is False:
            words = check(q).reason.split()
            assert {words[2], words[-1]} in peer.colliding(q)

    scene.remove("plane")  # coal's distance from a mesh to a plane is sometimes wrong
    del obstacles["plane"]
    peer = Peer(ROBOTS / urdf, ROBOTS / srdf, arm.dof, obstacles, margin)
    for q in draws[:8]:
        distance, expected = scene.distance(q, positions=peer.fingers), peer.distance(q)
        assert distance == pytest.approx(expected, abs=2e-6) if expected > 0 else distance <= 0


@pytest.mark.parametrize("form", ["closed", "inside out", "with holes", "loose triangles"])
def test_inside_is_where_the_triangles_fill_over_half_the_view(form, rng):
    vertices, triangles = potato(rng, [0.3, 0.2, 0.1], 200)
    if form == "inside out":
        triangles = triangles[:, ::-1]
    elif form == "with holes":
        triangles = triangles[rng.random(len(triangles)) > 0.3]
    elif form == "loose triangles":
        vertices, triangles = vertices[triangles].reshape(-1, 3), np.arange(triangles.size).reshape(-1, 3)
    mesh, speck = around_mesh(vertices, triangles), around_primitive("sphere", [1e-9])
    points = rng.uniform(-0.8, 0.8, (300, 3)) * [0.3, 0.2, 0.1]
    expected = [abs(winding_number(vertices[triangles] - point)) > 0.5 for point in points]
    assert [lies_inside(speck, mesh, pose(point)) for point in points] == expected
    assert 30 < sum(expected) < 270


def test_triangles_of_no_area_and_many_in_one_place_are_still_there():
    points = [[1.5, 0.2, 0], [1.5, 0.4, 0], [1.5, 0.3, 0]]
    for triangles in [[0, 0, 0]], [[0, 1, 1]], [[0, 1, 2]] * 2000:
        for margin, is_free in (0.149, True), (0.151, False):
            scene = Scene(planar(1, 1), link_radius=0.05, margin=margin)
            scene.add("dust", Shape.mesh(points, triangles))
            assert verdict_of(scene.checker().compiled, [0, 0]) is is_free


def test_threads_share_a_compiled_filter(rng):
    scene = Scene(planar(1, 1, 1))
    scene.add("rock", random_shape("mesh", rng, pose([1, 1, 0]))[0])
    compiled, draws = scene.checker().compiled, rng.uniform(-3, 3, (5000, 3))
    assert isinstance(compiled, CompiledFilter) and compiled.dof == 3

    def verdicts(_):
        return [verdict_of(compiled, q) for q in draws]

    alone = verdicts(0)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(verdicts, range(2))) == [alone, alone]
    assert {True, False} <= {*alone}
