"""Whatever array a public call is given, it answers as for the clean one, or raises a KinematicsError."""

import dataclasses
from functools import cache

import numpy as np
import pytest

from arms import X, Z, assert_close, configured, pose, random_arm, sample, sliding, turning
from poe_kinematics import Chain, KinematicsError, lie
from poe_kinematics.motion import Scene, Shape, follow_path, joint_velocity, manipulability
from poe_kinematics.parallel import DeltaRobot, StewartPlatform
from poe_kinematics.workspace import dexterity, is_reachable, map_workspace

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ARM = configured("ur5e")
Q = np.array([0.25, -0.875, 1.125, 0.375, 0.75, 0.125])
ROWS = Q + np.arange(3)[:, None] / 64
T, POSES = ARM.fk(Q), ARM.fk(ROWS)
POINT, TWIST = T[:3, 3].copy(), Q / 4
DELTA = DeltaRobot(0.2, 0.05, 0.3, 0.7)
BASE, TOP = (
    np.array([pose(rotation_vector=angle * Z)[:3, 0] * radius for angle in np.radians(angles)])
    for radius, angles in [(0.5, [-10, 10, 110, 130, 230, 250]), (0.3, [-50, 50, 70, 170, 190, 290])]
)
STEWART, RAISED = StewartPlatform(BASE, TOP), pose(0.6 * Z)
CORNERS, FACES = np.r_[np.eye(3), [POINT]], np.array([[0.0, 1, 2], [0, 1, 3]])


@cache
def scene():
    pytest.importorskip("coal")
    return Scene(ARM)


def is_free(q=Q, obstacle=None):
    scene().add("obstacle", obstacle or Shape.sphere(0.1, T))
    return bool(scene().checker()(q))


# Each array that a public call takes: the call, and a clean value for it.
CALLS = {
    "from_screws screws": (lambda a: Chain.from_screws(a, ARM.home).fk(Q), ARM.screws),
    "from_screws home": (lambda a: Chain.from_screws(ARM.screws, a).fk(Q), ARM.home),
    "from_dh": (lambda a: Chain.from_dh(a).home, ROWS[:, :4]),
    "fk": (ARM.fk, Q),
    "fk rows": (ARM.fk, ROWS),
    "fk link": (lambda a: ARM.fk(a, "elbow_joint_link"), Q),
    "jacobian": (ARM.jacobian, Q),
    "ik target": (lambda a: ARM.ik(a, Q), T),
    "ik position": (lambda a: ARM.ik(a, Q, "position"), POINT),
    "ik seed": (lambda a: ARM.ik(T, a), Q),
    "ik weights": (lambda a: ARM.ik(T, Q, weights=a), Q**2),
    "ik_all target": (lambda a: ARM.ik_all(a, Q), T),
    "ik_all seed": (lambda a: ARM.ik_all(T, a), Q),
    "ik_batch targets": (lambda a: ARM.ik_batch(a, Q), POSES),
    "ik_batch positions": (lambda a: ARM.ik_batch(a, ROWS, goal="position"), POSES[:, :3, 3]),
    "ik_batch seeds": (lambda a: ARM.ik_batch(POSES, a), ROWS),
    "exp": (lie.exp, TWIST),
    "exp rotation": (lie.exp, POINT),
    "log": (lie.log, T),
    "log rotation": (lie.log, T[:3, :3]),
    "inverse": (lie.inverse, T),
    "adjoint": (lie.adjoint, T),
    "transform_points pose": (lambda a: lie.transform_points(a, POINT), T),
    "transform_points points": (lambda a: lie.transform_points(T, a), CORNERS),
    "joint_velocity q": (lambda a: joint_velocity(ARM, a, TWIST, horizon=1), Q),
    "joint_velocity twist": (lambda a: joint_velocity(ARM, Q, a), TWIST),
    "joint_velocity weights": (lambda a: joint_velocity(ARM, Q, TWIST, weights=a), Q**2),
    "joint_velocity speeds": (lambda a: joint_velocity(ARM, Q, TWIST, speed_limits=a), Q**2),
    "manipulability": (lambda a: manipulability(ARM, a).volume, Q),
    "follow_path poses": (lambda a: follow_path(ARM, a, Q).q, POSES),
    "follow_path start": (lambda a: follow_path(ARM, POSES, a).q, Q),
    "checker": (is_free, Q),
    "box size": (lambda a: is_free(obstacle=Shape.box(a, T)), Q[:3] ** 2),
    "box pose": (lambda a: is_free(obstacle=Shape.box([0.1] * 3, a)), T),
    "plane": (lambda a: is_free(obstacle=Shape.plane(a)), Q[:4]),
    "mesh vertices": (lambda a: is_free(obstacle=Shape.mesh(a, FACES)), CORNERS),
    "mesh triangles": (lambda a: is_free(obstacle=Shape.mesh(CORNERS, a)), FACES),
    "is_reachable": (lambda a: is_reachable(ARM, a), POINT),
    "dexterity": (lambda a: dexterity(ARM, a, 4), POINT),
    "map_workspace": (lambda a: map_workspace(ARM, a, 0.1, 0.3, 4).dexterity, np.array([0.25, 0.5, 2])),
    "delta ik": (DELTA.ik, -0.5 * Z),
    "delta fk": (DELTA.fk, Q[:3] / 4),
    "stewart anchors": (lambda a: StewartPlatform(a, TOP).ik(RAISED), BASE),
    "stewart ik": (STEWART.ik, RAISED),
    "stewart fk": (STEWART.fk, STEWART.ik(RAISED)),
}
each_call = pytest.mark.parametrize(("call", "clean"), CALLS.values(), ids=CALLS)


def numbers_in(answer):
    return np.array(answer.q if dataclasses.is_dataclass(answer) else answer, float)


def layouts_of(clean):
    """The same numbers, lying otherwise in memory."""
    read_only = clean.copy()
    read_only.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + clean.tobytes(), offset=1).reshape(clean.shape)
    strided = np.stack([clean, np.full_like(clean, np.nan)], axis=-1)[..., 0]
    backwards = np.flip(np.flip(clean).copy())
    other_types = [clean.astype(">f8"), clean.astype(np.longdouble), clean.tolist()]
    return [read_only, unaligned, strided, backwards, np.asfortranarray(clean), *other_types]


@each_call
def test_the_layout_makes_no_difference(call, clean):
    expected = numbers_in(call(clean.copy()))
    for odd in layouts_of(clean):
        assert_close(numbers_in(call(odd)), expected, 1e-14)
        assert np.array_equal(odd, clean)
    assert_close(numbers_in(call(clean.astype(np.float32))), expected, 1e-4)


@each_call
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e308, -1e308])
def test_what_is_no_usable_number_is_refused_wherever_it_stands(call, clean, value):
    for index in np.ndindex(clean.shape):
        odd = clean.copy()
        odd[index] = value
        with pytest.raises(KinematicsError):
            call(odd)


@each_call
def test_what_holds_no_real_numbers_is_refused(call, clean):
    ragged, text = [clean.tolist(), 1], np.full(clean.shape, "one")
    for odd in [ragged, text, clean + 1j, np.full(clean.shape, None), "text", {"a": 1}, object()]:
        with pytest.raises(KinematicsError):
            call(odd)


@each_call
def test_other_shapes_and_extreme_numbers_give_an_error_or_a_finite_answer(call, clean):
    shapes = [(), (0,), (1,), (33,), (0, 6), (6, 0), (3, 4), (0, 4, 4), (2, 4, 3), (1, *clean.shape)]
    odd_ones = [np.ones(shape) for shape in shapes] + [clean[:-1], clean[..., :-1], clean.ravel()]
    for value in [0, 5e-324, 1e-160, 1e6, -1e9, 1e100]:
        for index in (0, 3 % clean.size, clean.size - 1, slice(None)):
            odd_ones.append(clean.copy())
            odd_ones[-1].flat[index] = value
    refused = 0
    for odd in odd_ones:
        try:
            assert np.isfinite(numbers_in(call(odd))).all(), odd
        except KinematicsError:
            refused += 1
    assert refused >= len(shapes) - 3


def degenerate_arm(layout, rng):
    """Axes that coincide, nearly coincide, or lie far apart."""
    screws = [
        sliding(axis) if kind == "P" else turning(axis, rng.integers(0, 2, 3) * rng.choice([1, 1, 1e-8, 10]))
        for kind, axis in zip(layout, rng.choice(np.eye(3), len(layout)), strict=True)
    ]
    return Chain.from_screws(screws, np.eye(4))


@pytest.mark.filterwarnings("ignore:the arm is")
@pytest.mark.parametrize("make", [random_arm, degenerate_arm])
@pytest.mark.parametrize("dof", [1, 2, 3, 4, 5, 6, 7, 8, 32])
def test_any_arm_gives_legal_answers_to_any_target(make, dof):
    rng = np.random.default_rng(dof)
    arm = make("".join(rng.choice(list("RRRmmppPsH"), dof)), rng)
    targets = [arm.fk(sample(arm, rng)), arm.home, *(pose(far * (X - Z)) for far in (1e-300, 1e9, 1e99))]
    for goal in ("pose", "position", "axis"):
        for target in targets:
            seed = sample(arm, rng) * rng.choice([0, 1, 1e5])
            locked = {rng.choice(arm.joint_names): 0} if rng.random() < 0.3 else None
            result = arm.ik(target, seed, goal, locked=locked, timeout=0.005)
            rows = np.array([result.q, *arm.ik_all(target, seed, goal, locked=locked, timeout=0.005)])
            assert np.isfinite([*rows.flat, result.position_error, result.orientation_error]).all()
            assert ((arm.lower <= rows) & (rows <= arm.upper)).all()
    line = np.linspace(*sample(arm, rng, 2), 4)
    assert np.isfinite(follow_path(arm, arm.fk(line), line[0], timeout=0.001).q).all()
    assert np.isfinite(joint_velocity(arm, line[0], np.ones(6))).all()
