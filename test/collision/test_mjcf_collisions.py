"""An MJCF's geoms collide as in MuJoCo."""

import numpy as np
import pytest

from arms import pose, sample
from poe_kinematics import Chain
from poe_kinematics.collision import MissingGeometry, Scene, Shape
from poe_kinematics.collision.scene import skipped_pairs
from poe_kinematics.motion import plan_move
from random_mjcf import PRIMITIVES, compiled, mujoco, mujoco_contacts, posed, random_mjcf

NEAR = 1e-3  # metres: a verdict so close to contact is not compared


def compare_with_mujoco(seed, kinds):
    """The verdicts that were compared. Those on pairs that the arm cannot move are not ours to give."""
    rng = np.random.default_rng(seed)
    m = mujoco.MjModel.from_xml_string(random_mjcf(rng, 8, 1, seed % 3 == 0, kinds, has_floor=True))
    if seed % 4 == 1:
        m.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_FILTERPARENT)
    arm = Chain.load(m, tip="s7")
    scene, follower = Scene(arm), [m.joint(joint).name for joint in m.eq_obj1id]
    names = [m.joint(joint).name for joint in range(m.njnt)]
    others = {name: rng.uniform(-0.2, 0.2) for name in names if name not in ("", *follower, *arm.joint_names)}
    checker, rows = scene.checker(positions=others), sample(arm, rng, 25)
    states = [posed(m, others | dict(zip(arm.joint_names, q, strict=True))) for q in rows]

    def moves(a, b):
        first, second = (
            [d.body(a).xmat.reshape(3, 3).T @ (d.site(f"s{b[1:]}").xpos - d.body(a).xpos)] for d in states[:2]
        )
        return not np.allclose(first, second, 0, 1e-12)

    verdicts = []
    for q, d in zip(rows, states, strict=True):
        found = [(*sorted([a, b], reverse=True), gap) for a, b, gap in mujoco_contacts(m, d)]
        deepest = min((gap for a, b, gap in found if moves(a, b)), default=np.inf)
        if deepest < -NEAR or (deepest == np.inf and abs(checker.distance(q)) > NEAR):
            verdicts.append(deepest > 0)
            assert bool(checker(q)) == verdicts[-1], (seed, q, checker(q), found)
    return verdicts


@pytest.mark.filterwarnings("ignore:.*gripper", "ignore:.*are they degrees")
@pytest.mark.parametrize(
    ("kinds", "seeds"),
    [
        (PRIMITIVES, range(30)),
        (("mesh", "ellipsoid", "box"), range(8)),
        pytest.param(PRIMITIVES, range(30, 400), marks=pytest.mark.lengthy),
        pytest.param(("mesh", "ellipsoid", *PRIMITIVES), range(8, 100), marks=pytest.mark.lengthy),
    ],
)
def test_the_verdicts_on_random_trees_are_mujocos(kinds, seeds):
    verdicts = [verdict for seed in seeds for verdict in compare_with_mujoco(seed, kinds)]
    assert len(verdicts) > 0.9 * 25 * len(seeds) and 0.15 < np.mean(verdicts) < 0.85


def probe(world="", rest="", own='<geom name="ball" size="0.05"/>'):
    """A ball that slides along x."""
    slide = '<joint type="slide" axis="1 0 0" range="-9 9"/>'
    return Chain.load(compiled(f'{world}<body name="probe">{slide}{own}</body>', rest), tip="probe")


def free_at(scene, *places, **keywords):
    return [bool(scene.checker(**keywords)([x])) for x in places]


def test_all_behind_a_plane_is_solid_and_a_move_stops_before_it():
    arm = probe('<geom type="plane" size="0.1 0.1 1" pos="1 5 0" zaxis="-1 0 0"/>')
    scene = Scene(arm)
    assert free_at(scene, 0.949, 0.951, 5) == [True, False, False]
    assert scene.distance([0.5]) == pytest.approx(0.45, abs=1e-6)
    assert scene.checker().along([[0], [0.9]]) and not scene.checker().along([[0], [5]])
    assert (
        plan_move(arm, [0], [0.9], accept=scene.checker(), speed_limits=1, acceleration_limits=1).fraction
        == 1
    )


def corners(half):
    return " ".join(str(half * sign) for corner in np.ndindex(2, 2, 2) for sign in 2 * np.array(corner) - 1)


@pytest.mark.parametrize("own", ['<geom size="0.05"/>', '<geom type="mesh" mesh="small"/>'])
@pytest.mark.parametrize("is_carried", [False, True])
def test_a_mesh_is_solid_whichever_link_has_it(own, is_carried):
    meshes = f'<mesh name="large" vertex="{corners(1)}"/><mesh name="small" vertex="{corners(0.05)}"/>'
    world, own = ('<geom type="mesh" mesh="large"/>', own)[:: -1 if is_carried else 1]
    assert free_at(Scene(probe(world, f"<asset>{meshes}</asset>", own)), 0.2, 1.04, 1.06) == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("own", ['type="box" size="0.05 0.05 0.05"', 'type="mesh" mesh="cube"'])
@pytest.mark.parametrize(("gap", "is_free"), [(1e-4, True), (0, True), (-1e-3, False)])
def test_a_link_may_graze_the_world_all_the_time_but_not_sink_into_it(own, gap, is_free):
    world = f'<geom type="plane" size="1 1 1" pos="0 0 {-0.05 - gap}"/><geom size="0.01" pos="2 0 0"/>'
    arm = probe(world, f'<asset><mesh name="cube" vertex="{corners(0.05)}"/></asset>', f"<geom {own}/>")
    checker = Scene(arm).checker()
    assert bool(checker.along([[0], [1]])) == is_free and not checker([2])


def test_a_mesh_counts_as_its_convex_hull():
    """Two tetrahedra, with the probe between them."""
    points = [np.vstack([np.eye(3), -np.ones(3)]) / 5 + [2, y, 0] for y in (-1, 1)]
    faces = np.array([[0, 1, 2], [1, 0, 3], [2, 1, 3], [0, 2, 3]])
    vertex, face = (" ".join(map(str, np.ravel(values))) for values in (points, [faces, faces + 4]))
    arm = probe(
        '<geom type="mesh" mesh="m"/>', f'<asset><mesh name="m" vertex="{vertex}" face="{face}"/></asset>'
    )
    assert free_at(Scene(arm), 1, 2) == [True, False]


def test_an_ellipsoid_is_never_smaller_than_it_is_and_hardly_larger(rng):
    for _ in range(5):
        size = rng.uniform(0.1, 0.5, 3)
        world = '<geom type="ellipsoid" size="{} {} {}"/>'.format(*size)
        assert 0 <= 0.95 - size[0] - Scene(probe(world)).distance([1]) < 0.005 * size.max()


LOOKS = 'contype="0" conaffinity="0"'
WALL = '<geom name="wall" size="0.1" pos="1 0 0"/>'


def test_an_obstacle_meets_each_geom_that_can_collide_with_anything():
    masks = LOOKS, 'contype="0" conaffinity="4"', f'name="paired" {LOOKS}'
    own = "".join(f'<geom size="0.05" pos="{-place} 0 0" {mask}/>' for place, mask in enumerate(masks))
    scene = Scene(probe(WALL, '<contact><pair geom1="wall" geom2="paired"/></contact>', own))
    scene.add("post", Shape.sphere(0.1, pose([5, 0, 0])))
    assert free_at(scene, 1, 2, 3) == [True, True, False]
    assert free_at(scene, 5, 6, 7) == [True, False, False]


@pytest.mark.parametrize("flag", ["contact", "constraint"])
def test_disabled_contacts_spare_the_files_own_geoms_but_no_obstacle(flag):
    scene = Scene(probe(WALL, f'<option><flag {flag}="disable"/></option>'))
    scene.add("post", Shape.sphere(0.1, pose([5, 0, 0])))
    assert free_at(scene, 1, 5) == [True, False]
    assert skipped_pairs(scene) == {frozenset(["world", "probe"]): "MuJoCo does not check them"}


@pytest.mark.parametrize("body", ['pos="1 0 0"><freejoint/>', 'pos="1 0 0" mocap="true">'])
def test_a_loose_object_is_where_the_file_has_it_until_it_is_given_a_pose(body):
    scene = Scene(probe(f'<body name="cube" {body}<geom size="0.1"/></body>'))
    assert free_at(scene, 1, 2) == [False, True]
    assert free_at(scene, 1, 2, positions={"cube_joint": pose([2, 0, 0])}) == [True, False]
    assert free_at(scene, 1, 2) == [False, True]


FLEX = """<flexcomp name="rope" type="grid" count="2 1 1" spacing="1 1 1" dim="1" radius="0.01">
<edge equality="true"/></flexcomp>"""


@pytest.mark.parametrize(
    ("world", "own", "cause"),
    [
        ('<geom name="hills" type="hfield" hfield="h"/>', "", "geom 'hills' is of the kind hfield"),
        (FLEX, "", "flex 0"),
        ("", LOOKS, "no geom that can collide"),
    ],
)
def test_what_cannot_be_read_is_missing_and_not_free(world, own, cause):
    terrain = '<asset><hfield name="h" nrow="2" ncol="2" size="1 1 1 1"/></asset>'
    with pytest.warns(UserWarning, match=cause):
        scene = Scene(probe(world, terrain, f'<geom size="0.05" {own}/>'))
    scene.add("post", Shape.sphere(0.1))
    with pytest.raises(MissingGeometry, match=cause):
        scene.checker()
