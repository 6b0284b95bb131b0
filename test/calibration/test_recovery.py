"""Made-up errors are found again."""

import pickle

import numpy as np
import pytest

from arms import (
    Z,
    assert_close,
    configured,
    pose,
    random_arm,
    reaches,
    reference_fk,
    sample,
    sliding,
    turning,
)
from descriptions import LIMIT, arm_of, joint
from measuring import TOOL, WORLD, as_built, poses_of, positions_of, rests, with_tool, worst_miss
from poe_kinematics import Chain, lie
from poe_kinematics.calibration import calibrate, calibrate_at_points
from poe_kinematics.calibration.linkage import possible_errors
from poe_kinematics.calibration.measurements import at_points, from_an_instrument
from poe_kinematics.calibration.problem import Problem
from poe_kinematics.model.articulated import model_of

pytestmark = pytest.mark.filterwarnings("error")
LAYOUTS = ["RRRR", "RRPR", "PRRRR", "RRRRP", "HRRRR", "RRRmmm", "RRPRRR", "RRRRRRR", "RRRPRRR"]
SCARA = Chain.from_screws(
    [turning(Z), turning(Z, [0.35, 0, 0]), sliding(-Z), turning(Z, [0.6, 0, 0])],
    pose([0.6, 0, 0.2]),
    limits=[(-2, 2), (-2.5, 2.5), (0, 0.2), (-3, 3)],
)


def drawn(name, rng):
    return SCARA if name == "scara" else random_arm(name, rng) if name in LAYOUTS else configured(name)


@pytest.mark.parametrize("name", [*LAYOUTS, "scara", "ur5e", "panda"])
@pytest.mark.parametrize("with_orientations", [False, True])
def test_without_noise(name, with_orientations, rng):
    arm = drawn(name, rng)
    real, world = as_built(arm, rng), pose(rng.uniform(-5, 5, 3), 2 * rng.normal(size=3))
    q, unseen = sample(arm, rng, 60).reshape(2, 30, -1)
    part = np.s_[:] if with_orientations else np.s_[:, :3, 3]
    fit = calibrate(arm, q, poses_of(real, q, world)[part])

    assert_close(poses_of(fit.arm, unseen, fit.T_world_base)[part], poses_of(real, unseen, world)[part])
    assert_close(fit.arm.screws @ lie.adjoint(fit.T_world_base).T, real.screws @ lie.adjoint(world).T)
    assert fit.after < 1e-9 < 1e-4 < fit.before and not fit.bad_rows
    # Revolute, prismatic and helical joints stay what they were.
    for screws in fit.arm.screws, arm.screws:
        assert np.array_equal(screws[:, :3].any(axis=1), real.screws[:, :3].any(axis=1))
        assert_close(*((s[:, :3] * s[:, 3:]).sum(axis=1) for s in (screws, real.screws)), 1e-14)
    assert fit.arm.joint_names == arm.joint_names and np.array_equal(fit.arm.upper, arm.upper)


@pytest.mark.parametrize("name", ["RRRR", "PRRRR", "RRPRRR", "ur5e", "panda"])
def test_at_points_without_noise(name, rng):
    arm = drawn(name, rng)
    real = as_built(arm, rng)
    fit = calibrate_at_points(arm, *rests(real, rng, points=4))
    assert worst_miss(fit.arm, real, rng) < 1e-9 and fit.after < 1e-9
    assert list(fit.points) == list("0123") and np.array_equal(fit.T_world_base, np.eye(4))


@pytest.mark.parametrize("noise", [0, 3e-4])
def test_a_distance_gives_the_scale_and_none_keeps_it(noise, rng):
    arm = configured("panda")
    larger = with_tool(arm, np.eye(4), arm.screws * [1, 1, 1, 1.005, 1.005, 1.005])
    real = with_tool(larger, lie.inverse(arm.home) @ pose(0.005 * arm.home[:3, 3]) @ arm.home)
    q, labels, distances = rests(real, rng, rows=40)
    q += rng.normal(0, noise, q.shape)
    scaled, kept = (calibrate_at_points(arm, q, labels, known) for known in (distances, None))
    assert worst_miss(scaled.arm, real, rng) < 1e-9 + 2 * noise
    assert worst_miss(kept.arm, arm, rng) < 1e-9 + 2 * noise
    assert ["scale" in " ".join(fit.undetermined) for fit in (scaled, kept)] == [False, True]


def test_the_frame_and_a_long_tool_need_no_guess(rng):
    arm = configured("ur5e")
    for _ in range(25):
        tool, world = (pose(length * rng.normal(size=3), 3 * rng.normal(size=3)) for length in (0.5, 30))
        q = sample(arm, rng) + rng.normal(0, [0.1, 0.1, 0.1, 1, 1, 1], (8, 6))  # mostly the wrist moves
        fit = calibrate(arm, q, positions_of(with_tool(arm, tool), q, world), only="tool")
        assert_close(fit.T_world_base, world, 1e-8)
        assert_close(fit.tool, pose(tool[:3, 3]))


def test_the_four_point_tool_calibration(rng):
    arm = configured("kuka_kr6_r900")
    q, labels, _ = rests(with_tool(arm), rng, points=1, rows=4)
    fit = calibrate_at_points(arm, q, labels, {}, only="tool")
    assert_close(fit.tool, pose(TOOL[:3, 3]))
    assert_close(fit.arm.screws, arm.screws, 1e-14)
    assert_close(fit.arm.home, arm.home @ fit.tool)
    assert fit.before > 0.05 and fit.after < 1e-9


@pytest.mark.parametrize("name", ["ur5e", "RRPRRR"])
def test_offsets_alone(name, rng):
    arm, offsets = drawn(name, rng), np.array([0, *rng.normal(0, 0.004, 4), 0])
    q = sample(arm, rng, 12)
    fit = calibrate(arm, q, positions_of(with_tool(arm), q + offsets), only="offsets")
    assert_close(fit.T_world_base, WORLD)
    assert_close(fit.arm.fk(q), poses_of(with_tool(arm, pose(TOOL[:3, 3])), q + offsets, np.eye(4)))

    # Errors of the axes are not fitted: neighbours keep their angles.
    screws = calibrate(arm, q, positions_of(as_built(arm, rng, 3e-4), q), only="offsets").arm.screws
    assert_close(*((s[1:, :3] * s[:-1, :3]).sum(axis=1) for s in (screws, arm.screws)), 1e-14)


def test_a_zero_that_is_a_quarter_turn_off_is_found_with_a_warning(rng):
    arm = configured("ur5e")
    q, offsets = sample(arm, rng, 40), np.array([0, 0, 0, np.pi / 2, 0, 0])
    with pytest.warns(UserWarning, match="offset of 'wrist_1_joint' changes by 90"):
        fit = calibrate(arm, q, positions_of(with_tool(arm), q + offsets), only="offsets")
    assert fit.after < 1e-9


def test_a_mimic_joint(rng):
    mimic = f'<origin xyz="0.2 0.1 0"/><mimic joint="j2" multiplier="-0.7" offset="0.3"/>{LIMIT}'
    text = arm_of(4, '<link name="end"/>', joint("follower", "revolute", "l4", "end", mimic))
    arm = Chain.from_urdf(text, tip="end")
    real = Chain.from_urdf(
        text.replace('"0.2 0.1 0"', '"0.2 0.102 0.001"').replace("1.1 0", "1.102 0"), tip="end"
    )
    q, unseen = sample(arm, rng, 40).reshape(2, 20, -1)
    fit = calibrate(arm, q, WORLD @ real.fk(q) @ TOOL)
    assert_close(fit.T_world_base @ fit.arm.fk(unseen), WORLD @ real.fk(unseen) @ TOOL)


def test_the_result_solves_and_is_the_same_each_time(rng):
    arm = configured("ur5e")
    q = sample(arm, rng, 40)
    measured = positions_of(as_built(arm, rng), q) + rng.normal(0, 1e-4, (40, 3))
    fit = calibrate(arm, q, measured)
    again = calibrate(arm, dict(zip(arm.joint_names, q.T, strict=True)), measured.tolist())
    assert np.array_equal(pickle.loads(pickle.dumps(again)).arm.screws, fit.arm.screws)
    for target in (reference_fk(fit.arm, row) for row in q):
        assert reaches(fit.arm, fit.arm.ik(target).q, target)


@pytest.mark.parametrize("kind", ["positions", "poses", "points"])
def test_the_jacobian_against_differences(kind, rng):
    arm = random_arm("RPHRR", rng)
    q = sample(arm, rng, 6)
    poses = poses_of(as_built(arm, rng, 0.2), q)
    data = from_an_instrument(q, poses if kind == "poses" else poses[:, :3, 3])
    data = at_points(q, "aabbcc", {("a", "c"): 0.3}) if kind == "points" else data
    problem = Problem(
        model_of(arm), 1.0, data, data.guess(arm.fk(q), 1.0), possible_errors(model_of(arm), 1.0)
    )
    x = problem.start + rng.normal(0, 0.3, problem.start.shape)
    steps = 1e-6 * np.eye(len(x))
    assert_close(
        problem.jacobian(x), [(problem.misses(x + h) - problem.misses(x - h)) / 2e-6 for h in steps], 1e-7
    )
    changes = [problem.distance_misses(x + h)[0] - problem.distance_misses(x - h)[0] for h in steps]
    assert_close(problem.distance_misses(x)[1], np.array(changes) / 2e-6, 1e-7)
