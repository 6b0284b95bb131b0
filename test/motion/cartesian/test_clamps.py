"""A torch tilts and rolls past clamps. coal judges it, at the poses of the tests' own forward kinematics."""

import math

import coal
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import assert_close, reference_fk
from benchmarks.motion.clamps import least_tilt, placed, random_seam
from benchmarks.motion.furniture import Board
from poe_kinematics.motion import arc
from trajectories import assert_within_limits, run, shifted, tool_speeds, top_jerks


def assert_welded(seam, trajectory, limits=None):
    """Free, on the seam, within the tolerances and at speed. Returns the distances and the tilts."""
    assert_within_limits(seam.arm, seam.start, trajectory, limits)
    motion, T_start = run(trajectory, 2), reference_fk(seam.arm, seam.start)
    flanges = np.array([reference_fk(seam.bare, q) for q in motion.q])
    request = coal.CollisionRequest()
    for shape in seam.torch.shapes:
        capsule = coal.Capsule(*shape.size)
        for size, T_box in seam.boxes:
            box = coal.Box(*size), coal.Transform3s(T_box[:3, :3].copy(), T_box[:3, 3].copy())
            for T in flanges @ shape.pose:
                at = coal.Transform3s(T[:3, :3].copy(), T[:3, 3].copy())
                assert not coal.collide(capsule, at, *box, request, coal.CollisionResult())

    poses = np.linalg.inv(T_start) @ flanges @ np.linalg.inv(flanges[0]) @ T_start
    heading = (np.linalg.inv(T_start) @ seam.waypoints[-1])[:3, 3]
    along = poses[:, :3, 3] @ (heading := heading / np.linalg.norm(heading))
    assert np.linalg.norm(poses[:, :3, 3] - np.outer(along, heading), axis=1).max() <= 5e-4
    turns, tilts = Rotation.from_matrix(poses[:, :3, :3]).as_rotvec(), np.arccos(poses[:, 2, 2].clip(-1, 1))
    if np.isscalar(seam.tolerance):
        assert np.linalg.norm(turns, axis=1).max() <= seam.tolerance
    elif seam.tolerance[2] < math.inf:
        assert np.all(np.abs(turns) <= seam.tolerance)
    else:
        assert np.all(np.abs(poses[:, :2, 2]) <= seam.tolerance[0] * np.sinc(tilts / np.pi)[:, None])
    if trajectory.fraction == 1 and not trajectory.slowdowns:
        is_inner = (along > 0.01) & (along < along[-1] - 0.01)
        assert_close(tool_speeds(seam.arm, motion)[is_inner] / seam.speed, 1, 0.02)
    return along, tilts


def with_finger(*distances, thickness=0.02, tilt=15, name="ur5e"):
    """Each needs so many degrees of tilt, to the same side."""
    seam = random_seam(name, np.random.default_rng(0), rolls=False)
    origin = seam.arm.fk(seam.start)[:3, 3]
    heading = (seam.waypoints[0, :3, 3] - origin) / 0.3
    overhang = 0.08 * math.tan(math.radians(tilt)) - 0.01 / math.cos(math.radians(tilt))
    yaw = [0, 0, math.atan2(heading[1], heading[0])]
    fingers = [
        Board(
            np.array([thickness, 0.1, 0.002]),
            placed(origin, yaw) @ placed([distance, 0.05 - overhang, 0.081]),
        )
        for distance in distances
    ]
    return seam._replace(boxes=[seam.boxes[0], *fingers], tolerance=math.radians(25), speed=0.02)


@pytest.mark.parametrize("thickness", [0.04, 0.0005])
@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda"])
def test_the_torch_tilts_as_much_as_the_clamp_needs_and_only_there(name, thickness):
    seam = with_finger(0.15, thickness=thickness, name=name)
    checker = seam.checker()
    stopped = seam.plan(checker, orientation_tolerance=1e-4)
    assert stopped.fraction < 0.5 and "torch touches clamp 1" in stopped.reason
    trajectory = seam.plan(checker, least_tool_speed=0.98 * seam.speed)
    along, tilts = assert_welded(seam, trajectory)
    assert trajectory.fraction == 1 and checker.along(run(trajectory).q) is True
    assert 15 <= math.degrees(tilts.max()) < 18 and tilts[np.abs(along - 0.15) > 0.09].max() < 0.02
    assert tilts[-1] < 1e-3
    assert np.array_equal(seam.plan(checker).q, trajectory.q)


@pytest.mark.parametrize(
    ("speed", "acceleration", "jerk"), [(0.06, 1, np.inf), (0.2, 20, np.inf), (0.03, 2, 20)]
)
def test_a_faster_torch_begins_to_tilt_earlier(speed, acceleration, jerk):
    seam = with_finger(0.15)._replace(speed=speed)
    trajectory = seam.plan(seam.checker(), speed_limits=2, acceleration_limits=acceleration, jerk_limits=jerk)
    assert_welded(seam, trajectory, (2, acceleration))
    assert (
        trajectory.fraction == 1 and trajectory.slowdowns == () and top_jerks(trajectory).max() <= 1.01 * jerk
    )


def test_it_passes_one_clamp_and_names_the_one_that_it_cannot():
    seam = with_finger(0.08)
    seam = seam._replace(boxes=[*seam.boxes, with_finger(0.22, tilt=40).boxes[1]])
    trajectory = seam.plan(seam.checker())
    assert_welded(seam, trajectory)
    assert 0.6 < trajectory.fraction < 0.8 and "torch touches clamp 2" in trajectory.reason


def test_a_clamp_at_the_end_leaves_the_torch_tilted_and_one_at_a_corner_is_passed():
    seam = with_finger(0.3)
    assert assert_welded(seam, trajectory := seam.plan(seam.checker()))[1][-1] > math.radians(13)
    assert trajectory.fraction == 1
    T_start, (T_corner,) = seam.arm.fk(seam.start), seam.waypoints
    via, T_end = shifted(T_corner, [[-0.03, -0.01, 0], [-0.06, 0, 0]])
    for waypoints in [T_corner, T_end], [T_corner, T_start], arc(T_corner, via, T_end):
        trajectory = seam._replace(waypoints=waypoints).plan(checker := seam.checker())
        assert trajectory.fraction == 1 and checker.along(run(trajectory).q) is True


def test_a_torch_that_starts_in_contact_may_still_tilt_later():
    seam = with_finger(0.15)
    pin = seam.boxes[1].pose @ placed([-0.15 - 0.0104, -0.03, 0])
    seam = seam._replace(boxes=[*seam.boxes, Board(np.array([0.001, 0.1, 0.002]), pin)])
    assert not (checker := seam.checker())(seam.start)
    assert seam.plan(checker).fraction == 1


@pytest.mark.parametrize("count", [6, pytest.param(120, marks=pytest.mark.lengthy)])
@pytest.mark.parametrize(
    ("name", "rolls"), [("ur5e", False), ("ur5e", True), ("kuka_kr6_r900", True), ("panda", False)]
)
def test_random_clamps_are_passed_where_a_dense_search_finds_a_way(name, rolls, count):
    finished, missed, excesses = 0, 0, []
    for seed in range(1000, 1000 + count):
        seam = random_seam(name, np.random.default_rng(seed), rolls)
        seam = seam._replace(speed=max(seam.speed, 0.015))  # so that there are fewer points to judge
        checker = seam.checker()
        if not checker(seam.start) or seam.plan(checker, orientation_tolerance=1e-4).fraction == 1:
            continue
        tilts = assert_welded(seam, trajectory := seam.plan(checker))[1]
        if trajectory.fraction < 1 or trajectory.slowdowns:
            missed += least_tilt(seam, checker, cells=8 if rolls else 12) < math.inf
            continue
        finished += 1
        if not rolls and (needed := least_tilt(seam, checker)) < math.inf:
            excesses.append(tilts.max() - needed)
    assert finished >= max(count / 3, 0.95 * (finished + missed))
    assert rolls or np.median(excesses) < 0.03
