import pickle

import numpy as np
import pinocchio as pin
import pytest

from arms import X, Y, Z, assert_close, configured, planar, pose, random_arm, reference_fk, sample, turning
from descriptions import arm_of, limb
from poe_kinematics import Chain, InputError, ModelError


def test_fk_is_the_product_of_exponentials(rng):
    arm = random_arm("RPHRRPR", rng)
    rows = sample(arm, rng, 50)
    assert_close(arm.fk(rows), [reference_fk(arm, q) for q in rows], 1e-13)
    assert_close(arm.fk(rows[0]), arm.fk(rows)[0], 0)
    assert arm.fk(rows[:0]).shape == (0, 4, 4)


def test_jacobians_are_the_derivatives_of_fk(rng):
    arm = random_arm("RPHRRR", rng)
    q, h = sample(arm, rng), 1e-6
    T = reference_fk(arm, q)
    for j, step in enumerate(h * np.eye(6)):
        rate = (reference_fk(arm, q + step) - reference_fk(arm, q - step)) / (2 * h)
        space, body = rate @ np.linalg.inv(T), np.linalg.inv(T) @ rate
        expected = {"space": (space, space), "body": (body, body), "base": (space, rate)}
        for frame, (turn, travel) in expected.items():
            assert_close(arm.jacobian(q, frame)[:, j], [*pin.unSkew(turn[:3, :3]), *travel[:3, 3]], 1e-8)


def test_body_screws_multiply_from_the_right(rng):
    screws, home, q = random_arm("RPR", rng).screws, pose([1, 2, 3], [0.3, 0.2, 0.1]), [0.4, 0.2, -1]
    steps = [pin.exp6(np.roll(screw, 3) * value).homogeneous for screw, value in zip(screws, q, strict=True)]
    assert_close(Chain.from_screws(screws, home, frame="body").fk(q), np.linalg.multi_dot([home, *steps]))


def test_the_spatial_3r_of_the_lecture_notes():
    L1, L2 = 1.0, 0.7
    screws = [[0, 0, 1, 0, 0, 0], [0, -1, 0, 0, 0, -L1], [1, 0, 0, 0, -L2, 0]]
    assert_close(screws, [turning(Z), turning(-Y, L1 * X), turning(X, -L2 * Z)])
    arm = Chain.from_screws(screws, [[0, 0, 1, L1], [0, 1, 0, 0], [-1, 0, 0, -L2], [0, 0, 0, 1]])
    assert_close(arm.fk([0, 0, 1.2])[:3, 3], [L1, 0, -L2])
    assert_close(arm.fk([np.pi / 2, np.pi / 2, 0])[:3, 3], [0, L1 + L2, 0])


def test_fk_of_a_link():
    arm = planar(1, 1)
    assert_close(arm.fk([np.pi / 2, 1], "joint2_link")[:3, 3], [0, 1, 0])
    assert_close(arm.fk([1, 1], "base_link"), np.eye(4))
    with pytest.raises(InputError, match=r"unknown link 'hand'.*joint1_link"):
        arm.fk([0, 0], "hand")


def test_any_layout_of_array_gives_the_same_pose():
    arm, q = planar(1, 1), np.array([0.5, 0.25])
    read_only = q.copy()
    read_only.flags.writeable = False
    for variant in [q.astype("f4"), q.astype(">f8"), np.repeat(q, 2)[::2], read_only, tuple(q)]:
        assert_close(arm.fk(variant), arm.fk(q), 0)


@pytest.mark.parametrize(
    "q", [[0], [0, np.nan], [0, 1e308], [[0, 0, 0]], [[0, 0], [0, np.inf]], None, [1j, 0]]
)
def test_bad_joint_values_are_refused(q):
    with pytest.raises(InputError, match="q"):
        planar(1, 1).fk(q)


def test_a_chain_is_immutable_and_picklable(rng):
    arm = configured("panda")
    with pytest.raises(AttributeError):
        arm.dof = 3
    with pytest.raises(ValueError, match="read-only"):
        arm.lower[0] = 0
    target, twin = arm.fk(sample(arm, rng)), pickle.loads(pickle.dumps(arm))
    assert_close(twin.ik_all(target), arm.ik_all(target), 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"screws": [turning(Z), np.zeros(6)]}, "'joint2'.*no unit axis"),
        ({"screws": [turning(Z), 2 * turning(Z)]}, "'joint2'.*length 2"),
        ({"screws": np.zeros((6, 2))}, "6 numbers"),
        ({"home": np.zeros((4, 4))}, "home pose"),
        ({"limits": [[0, 1], [1, -1]]}, "'joint2'.*lower one first"),
        ({"limits": [0, 1]}, "one row"),
        ({"names": ["a", "a"]}, "named 'a'"),
        ({"frame": "tool"}, "space, body"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(change, cause):
    with pytest.raises(ModelError, match=cause):
        Chain.from_screws(**{"screws": [turning(Z), turning(Z, X)], "home": np.eye(4)} | change)


def test_millimetres_and_degrees_get_a_warning():
    with pytest.warns(UserWarning, match="800 m long.*millimetres"):
        planar(400, 400)
    with pytest.warns(UserWarning, match="'joint2'.*degrees"):
        planar(1, 1, limits=[[-3, 3], [-170, 170]])
    with pytest.raises(ModelError, match="metres"):
        planar(1e7, 1e7)


def test_a_rounded_axis_is_still_revolute():
    arm = Chain.from_screws([turning([1, 2, 3], [0.3, -0.7, 0.2]).round(3)], np.eye(4))
    assert arm.family == "1R"
    assert_close(arm.fk([2 * np.pi]), np.eye(4), 1e-13)


@pytest.mark.parametrize(
    ("frame", "theirs"), [("space", "WORLD"), ("body", "LOCAL"), ("base", "LOCAL_WORLD_ALIGNED")]
)
def test_the_jacobian_of_any_link_for_a_batch_is_pinocchios(frame, theirs, rng):
    text = arm_of(5, limb("mount", "l3", "camera", "fixed"))
    arm, model = Chain.from_urdf(text, tip="l5"), pin.buildModelFromXML(text)
    rows = sample(arm, rng, 20)
    for link in arm.link_names:
        where = model.getFrameId(link), getattr(pin.ReferenceFrame, theirs)
        expected = [
            np.roll(pin.computeFrameJacobian(model, model.createData(), q, *where), 3, 0) for q in rows
        ]
        assert_close(arm.jacobian(rows, frame, link), expected)
        assert_close(arm.jacobian(rows[0], frame, link=link), expected[0])
    assert arm.jacobian(rows[:0], frame).shape == (0, 6, 5)
