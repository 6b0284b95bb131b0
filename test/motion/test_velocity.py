import numpy as np
import pinocchio as pin
import pytest

from arms import Y, Z, assert_close, configured, planar, pose, random_arm, sample
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.motion import Tracker, joint_velocity, manipulability, mass_matrix

TWIST = np.array([0.1, -0.2, 0.3, 0.2, 0.1, -0.3])


@pytest.fixture
def heavy(rng):
    """A random seven-joint URDF with inertials, as our chain and as Pinocchio's model."""

    def origin():
        xyz, rpy = (" ".join(map(str, row)) for row in rng.uniform(-1, 1, (2, 3)) * [[0.3], [3]])
        return f'<origin xyz="{xyz}" rpy="{rpy}"/>'

    inertia = '<inertia ixx=".03" ixy=".002" ixz="-.001" iyy=".02" iyz=".004" izz=".04"/>'
    parts = ['<robot name="r"><link name="0"/>']
    for n, kind in enumerate(["revolute"] * 3 + ["prismatic"] + ["revolute"] * 3 + ["fixed"], start=1):
        parts += [
            f'<link name="{n}"><inertial>{origin()}<mass value="{n / 2}"/>{inertia}</inertial></link>',
            f'<joint name="j{n}" type="{kind}"><parent link="{n - 1}"/><child link="{n}"/>{origin()}',
            '<limit lower="-2" upper="2" velocity="0.5" effort="1"/></joint>',
        ]
    urdf = "".join([*parts, "</robot>"])
    model = pin.buildModelFromXML(urdf)
    return Chain.from_urdf(urdf), model, model.createData()


@pytest.mark.parametrize("layout", ["RRR", "RRRRRR", "RRPRRRRR"])
@pytest.mark.parametrize("frame", ["body", "space", "base"])
def test_it_is_the_pseudoinverse_away_from_singularities(layout, frame, rng):
    arm = random_arm(layout, rng)
    regular = [q for q in sample(arm, rng, 50) if np.linalg.svd(arm.jacobian(q, frame))[1][-1] > 0.0101]
    assert len(regular) > 25
    for q in regular:
        assert_close(
            joint_velocity(arm, q, TWIST, frame), np.linalg.pinv(arm.jacobian(q, frame)) @ TWIST, 1e-8
        )


def test_it_stays_bounded_and_continuous_through_a_singularity():
    arm = configured("ur5e")
    path = np.linspace([0, -1, 1, 0, -0.1, 0], [0, -1, 1, 0, 0.1, 0], 4001)
    velocities = np.array([joint_velocity(arm, q, TWIST) for q in path])
    assert np.abs(velocities).max() < 100 * np.linalg.norm(TWIST)
    assert np.abs(np.diff(velocities, axis=0)).max() < 0.01 * np.abs(velocities).max()


def test_weights_give_the_weighted_least_norm(heavy, rng):
    arm, model, data = heavy
    q = sample(arm, rng)
    M, J, diagonal = pin.crba(model, data, q), arm.jacobian(q, "body"), np.arange(1.0, 8)
    assert_close(mass_matrix(arm, q), M, 1e-12)
    for weights, W in [("inertia", M), (M, M), (diagonal, np.diag(diagonal))]:
        expected = np.linalg.inv(W) @ J.T @ np.linalg.solve(J @ np.linalg.inv(W) @ J.T, TWIST)
        assert_close(joint_velocity(arm, q, TWIST, weights=weights), expected)


def test_the_null_space_is_spent_without_moving_the_tip(heavy, rng):
    arm, model, data = heavy
    q = sample(arm, rng)
    J = arm.jacobian(q, "body")
    projection = np.eye(7) - np.linalg.pinv(J) @ J
    gradients = {"potential": pin.computeGeneralizedGravity(model, data, q), "limits": q / 4}
    for aim, gradient in gradients.items():
        spent = joint_velocity(arm, q, TWIST, null_space=aim, null_gain=2) - joint_velocity(arm, q, TWIST)
        assert_close(spent, -2 * projection @ gradient)


@pytest.mark.parametrize("null_space", [None, "potential"])
def test_limits_slow_the_twist_without_turning_it(null_space, heavy, rng):
    arm, options = heavy[0], {"null_space": null_space, "speed_limits": "model", "horizon": 2}
    for q in [q for q in 0.99 * sample(arm, rng, 30) if manipulability(arm, q).least > 0.01]:
        velocity = joint_velocity(arm, q, 9 * TWIST, **options)
        share = (arm.jacobian(q, "body") @ velocity) / TWIST
        assert share[0] > 0
        assert_close(share, share[0])
        used = max(np.abs(velocity).max() / 0.5, np.abs(q + 2 * velocity).max() / 2)
        assert used < 1 + 1e-9
        if null_space is None:
            assert_close(used, 1)  # no slower than it must be


def test_tracking_a_circle_converges():
    arm, q, dt = configured("ur5e"), np.array([0.2, -1.0, 1.3, -0.3, 1.2, 0.1]), 1e-3
    centre = arm.fk(q)

    def circle(t):
        return centre @ pose(rotation_vector=t * Z) @ pose(0.08 * Y)

    tracker, errors = Tracker(arm, circle, gain=10), []
    for t in np.arange(2000) * dt:
        errors.append(np.abs(arm.fk(q) - circle(t)).max())
        q = q + dt * tracker.joint_velocity(q, t)
    assert errors[100] == pytest.approx(errors[0] / np.e, rel=0.1)
    assert max(errors[1500:]) < 1e-4  # feedback alone would lag by 0.1 rad


def test_the_manipulability_of_a_2r():
    assert manipulability(planar(1, 0.5), [0.3, 0.7], "linear").volume == pytest.approx(0.5 * np.sin(0.7))
    assert manipulability(planar(1, 0.5), [0.3, 0], "linear").condition > 1e12


def test_bad_arguments_are_refused():
    arm = planar(1, 1)
    for keywords in [{"weights": [1, -1]}, {"null_space": "up"}, {"horizon": 0}, {"frame": "tool"}]:
        with pytest.raises(InputError, match=next(iter(keywords))):
            joint_velocity(arm, [0, 1], TWIST, **keywords)
    with pytest.raises(ModelError, match="inertial"):
        joint_velocity(arm, [0, 1], TWIST, weights="inertia")


def test_manipulability_counts_only_the_directions_that_the_arm_has(rng):
    arm = configured("planar_3r")
    J = arm.jacobian([0, np.pi / 2, np.pi / 2], "base")[3:5]
    volume = manipulability(arm, [0, np.pi / 2, np.pi / 2], "linear").volume
    assert volume == pytest.approx(np.sqrt(np.linalg.det(J @ J.T))) == pytest.approx(0.87, abs=0.005)
    assert manipulability(arm, [0, 0, 0], "linear").least < 1e-12
    assert manipulability(arm, [0, 1, 2], "angular") == pytest.approx((3**0.5, 1, 3**0.5))
    assert manipulability(random_arm("PPP", rng), [0, 0, 0], "angular") == (0, np.inf, 0)
    for layout, part, rank in [("pppp", "all", 3), ("ppPp", "angular", 1), ("mmmm", "linear", 2)]:
        arm = random_arm(layout, rng)
        J = arm.jacobian(q := sample(arm, rng), "body")[
            {"all": slice(6), "angular": slice(3)}.get(part, slice(3, 6))
        ]
        squares = np.linalg.eigvalsh(J.T @ J)[-rank:]
        assert manipulability(arm, q, part).volume == pytest.approx(np.sqrt(squares.prod()))
