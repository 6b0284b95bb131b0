"""arm.configuration(q), judged by Pinocchio's determinant and by where the links are."""

import itertools

import numpy as np
import pinocchio as pin
import pytest

from arms import (
    X,
    Y,
    Z,
    bent,
    configured,
    needs_shared,
    pose,
    published,
    random_arm,
    sample,
    sliding,
    turning,
)
from poe_kinematics import Chain, InputError

PUBLISHED = [
    "abb_irb120", "fanuc_lrmate200id", "interbotix_wx250s", "kuka_kr6_r900", "motoman_mh5", "puma560",
    "staubli_tx2_60", "techman_tm5_900", "unitree_z1", "ur3e", "ur10e",
]  # fmt: skip
# Each word is a run of random_arm's letters with a meeting point, or a direction, of its own.
LAYOUTS = [
    " ".join(order)
    for kinds in [
        *itertools.product("R", ["mm", "pp"], ["mmm", "ppp"]),
        ("P", "mm", "mmm"),
        ("R", "ps", "mmm"),
    ]
    for order in itertools.permutations(kinds)
] + ["P PP mmm", "R psp mm"]


def arm_of(layout, rng):
    screws = np.vstack([random_arm(part, rng).screws for part in layout.split()])
    return Chain.from_screws(screws, pose(rng.uniform(-0.5, 0.5, 3), rng.normal(size=3)))


def motions(arm, q):
    steps = (pin.exp6(np.roll(screw, 3) * value) for screw, value in zip(arm.screws, q, strict=True))
    return list(itertools.accumulate(steps, pin.SE3.__mul__, initial=pin.SE3.Identity()))


def determinant(arm, q):
    columns = [T.action @ np.roll(screw, 3) for T, screw in zip(motions(arm, q), arm.screws, strict=False)]
    return np.linalg.det(columns)


def assert_names_last(arm, rng, count):
    arm = Chain.from_screws(arm.screws, arm.home)  # with no limits, so with every branch
    signs = set()
    for a, b in zip(sample(arm, rng, count), sample(arm, rng, count), strict=True):
        rows = arm.ik_all(arm.fk(a))
        assert len({arm.configuration(q) for q in rows}) == len(rows) > 1
        turns = 2 * np.pi * rng.integers(-2, 3, 6) * arm.screws[:, :3].any(axis=1)
        name, usual = arm.configuration(a), abs(determinant(arm, a)) + abs(determinant(arm, b))
        assert arm.configuration(a + turns) == name
        _, elbow, wrist = name.split()  # the name tells the determinant's sign
        signs.add((determinant(arm, a) > 0) ^ (elbow == "up") ^ (wrist == "flip"))
        if arm.configuration(b) != name:
            for _ in range(45):
                a, b = ((a + b) / 2, b) if arm.configuration((a + b) / 2) == name else (a, (a + b) / 2)
            assert abs(determinant(arm, a)) < 1e-6 * usual
    assert len(signs) == 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_names_differ_and_change_only_at_singularities(layout):
    rng = np.random.default_rng(1)
    assert_names_last(arm_of(layout, rng), rng, 12)


@pytest.mark.lengthy
@pytest.mark.parametrize("layout", LAYOUTS)
def test_names_last_on_many_arms(layout):
    rng = np.random.default_rng(2)
    for _ in range(15):
        assert_names_last(arm_of(layout, rng), rng, 40)


@needs_shared
@pytest.mark.parametrize("name", PUBLISHED)
def test_names_last_on_published_robots(name):
    assert_names_last(published(name), np.random.default_rng(3), 25)


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900"])
def test_names_last_with_the_arm_held_by_its_hand(name):
    arm = configured(name)
    assert_names_last(arm, np.random.default_rng(4), 25)
    assert_names_last(Chain.from_screws(-arm.screws[::-1], np.eye(4)), np.random.default_rng(4), 25)


@pytest.mark.parametrize(
    ("name", "q", "expected"),
    [
        ("kuka_kr6_r900", [0, -1.57, 1.57, 0, 0.5, 0], "front up no-flip"),
        ("kuka_kr6_r900", [0, -1.57, 1.57, 3.14, -0.5, 3.14], "front up flip"),
        ("kuka_kr6_r900", [0, 0.5, -1.5, 0, 0.5, 0], "front down no-flip"),
        ("kuka_kr6_r900", [0, -2, -1.2, 0, 0.5, 0], "back up no-flip"),
        ("kuka_kr6_r900", [0.3, -1.57, 1.57, 0.7, 0, 0], "front up no-flip"),  # at the singularity
        ("ur5e", [0, -1.2, 1.6, -1.97, -1.57, 0], "front up no-flip"),
        ("ur5e", [0, 0.3, -1.6, -0.3, -1.57, 0], "front down no-flip"),
        ("ur5e", [0, -1.94, -1.6, -1.17, 1.57, 0], "back up flip"),
    ],
)
def test_worked_names(name, q, expected):
    arm = configured(name)
    assert arm.configuration(q) == arm.configuration(dict(zip(arm.joint_names, q, strict=True))) == expected


@needs_shared
@pytest.mark.parametrize(
    ("name", "q"),
    [
        ("abb_irb120", [0, 0, 0, 0, 0.5, 0]),
        ("fanuc_lrmate200id", [0, 0, 0, 0, -1.57, 0]),
        ("motoman_mh5", [0, 0, 0, 0, -1.57, 0]),
        ("interbotix_wx250s", [0, 0, 0, 0, 1.57, 0]),
        ("staubli_tx2_60", [0, 0, 1.57, 0, 1.57, 0]),
        ("unitree_z1", [0, 1.5, -1, -0.5, 0, 0]),
    ],
)
def test_the_makers_ready_posture_has_the_first_words(name, q):
    assert published(name).configuration(q) == "front up no-flip"


def assert_up_is_above(arm, rng):
    """Above the line from the shoulder to the end of the forearm, wherever that is clear of axis 1."""
    w, v = arm.screws[:, :3], arm.screws[:, 3:]
    points = np.cross(w, v)
    if "spherical" in arm.family:
        across = np.vstack([np.eye(3) - np.outer(axis, axis) for axis in w[3:]])
        points[3] = np.linalg.lstsq(across, points[3:].ravel(), rcond=None)[0]
    seen = set()
    for q in rng.uniform(-np.pi, np.pi, (150, 6)) * [0, 1, 1, 1, 1, 1]:
        shoulder, elbow, end = (motions(arm, q)[j].act(points[j]) for j in (1, 2, 3))
        (x, _, z), (far, _, high) = elbow - shoulder, end - shoulder
        if abs(far) > 0.12:
            words = arm.configuration(q).split()
            assert (words[1] == "up") == (z > high * x / far)
            seen.add((words[0], far > 0))
    assert len(seen) == 2


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900"])
def test_up_is_above_in_front_and_behind(name):
    assert_up_is_above(configured(name), np.random.default_rng(5))


@needs_shared
@pytest.mark.parametrize("name", PUBLISHED)
def test_up_is_above_on_published_robots(name):
    assert_up_is_above(published(name), np.random.default_rng(5))


def rewritten(arm, signs, zero):
    """The same arm from another file, whose q is signs * (q - zero)."""
    return Chain.from_screws(signs[:, None] * arm.jacobian(zero).T, arm.fk(zero))


@pytest.mark.parametrize(
    ("load", "name", "wrist_zero"),
    [
        (configured, "ur5e", np.pi),
        (configured, "kuka_kr6_r900", 1.5),  # half a turn of joint 4 leaves such a wrist as it was
        pytest.param(published, "abb_irb120", 1.5, marks=needs_shared),
        pytest.param(published, "staubli_tx2_60", 1.5, marks=needs_shared),
    ],
)
def test_names_do_not_depend_on_the_files_signs_and_zeros(load, name, wrist_zero):
    arm, rng = load(name), np.random.default_rng(6)
    for _ in range(8):
        signs, zero = rng.choice([-1, 1], 6), rng.uniform(-1, 1, 6) * [3, 3, 3, wrist_zero, 2.9, 3]
        other = rewritten(arm, signs, zero)
        for q in sample(arm, rng, 10):
            assert other.configuration(signs * (q - zero)) == arm.configuration(q)


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900"])
def test_names_do_not_depend_on_the_tool_the_limits_or_the_place(name):
    arm, T = configured(name), pose([30, -20, 1], [0.2, 0.1, 2])
    others = [
        arm.with_tool(pose([0.1, 0, -0.4], [1, 2, 3])),
        arm.with_limits({"joint_limits": {arm.joint_names[1]: {"max_position": -2}}}),
        Chain.from_screws(np.roll(np.roll(arm.screws, 3, 1) @ pin.SE3(T).action.T, 3, 1), T @ arm.home),
    ]
    for q in sample(arm, np.random.default_rng(7), 30):
        assert {other.configuration(q) for other in others} == {arm.configuration(q)}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda rng: configured("panda"), "redundant"),
        (lambda rng: configured("spatial_3r"), "six joints, and it has 3"),
        (lambda rng: random_arm("RRRRRR", rng), "without passing a singularity"),
        (lambda rng: random_arm("RRRmmm", rng), "two more that do"),  # a closed form, but perhaps cuspidal
        (lambda rng: random_arm("Hppmmm", rng), "helical"),
        (lambda rng: random_arm("ppppmm", rng), "singular in every posture"),
        (lambda rng: bent(configured("ur5e"), 1e-3, rng), "calibration"),
    ],
)
def test_an_arm_whose_names_would_not_last_is_refused(make, cause):
    arm = make(np.random.default_rng(8))
    with pytest.raises(InputError, match=f"no named configurations.*{cause}"):
        arm.configuration(np.zeros(arm.dof))


def test_a_gantry_has_only_its_wrist_to_name():
    arm = Chain.from_screws([*map(sliding, (X, Y, Z)), *map(turning, (Z, Y, Z))], pose(0.1 * Z))
    names = {arm.configuration(q) for q in sample(arm, np.random.default_rng(9), 30)}
    assert names == {"front up no-flip", "front up flip"}


@pytest.mark.parametrize("q", [[0] * 5, [np.nan] * 6, "up", np.zeros((2, 6))])
def test_a_bad_q_is_refused(q):
    with pytest.raises(InputError, match="q"):
        configured("ur5e").configuration(q)
