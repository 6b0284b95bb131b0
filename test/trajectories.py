"""What a controller would do with a trajectory, worked out by SciPy, and the paths to try it on."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import BPoly
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation, Slerp

from arms import assert_close, reference_fk


class Run(NamedTuple):
    t: np.ndarray
    q: np.ndarray
    velocities: np.ndarray
    accelerations: np.ndarray


def quintics(trajectory):
    """In Bernstein's form, which is not the product's."""
    h = np.diff(trajectory.times)[:, None]
    q, v, a = trajectory.q, trajectory.velocities, trajectory.accelerations
    first = [q[:-1], q[:-1] + v[:-1] * h / 5, q[:-1] + 2 * v[:-1] * h / 5 + a[:-1] * h**2 / 20]
    last = [q[1:] - 2 * v[1:] * h / 5 + a[1:] * h**2 / 20, q[1:] - v[1:] * h / 5, q[1:]]
    return BPoly(np.array(first + last), trajectory.times)


def run(trajectory, per_span=7):
    times = trajectory.times
    if len(times) == 1:
        return Run(times, trajectory.q, trajectory.velocities, trajectory.accelerations)
    t = np.interp(np.arange(per_span * (len(times) - 1) + 1) / per_span, np.arange(len(times)), times)
    curve = quintics(trajectory)
    return Run(t, curve(t), curve(t, 1), curve(t, 2))


def top_jerks(trajectory):
    """At three places in each span, and with a rest before and after."""
    times = trajectory.times
    if len(times) == 1:
        return np.zeros(trajectory.q.shape[1])
    step = np.diff(times).min() / 4
    t = times[:-1, None] + np.diff(times)[:, None] * [0, 0.3, 0.7]
    t = np.append(t, times[-1])[:, None] + step * np.array([-1.5, -0.5, 0.5, 1.5])
    q = quintics(trajectory)(np.clip(t, 0, times[-1]))
    return np.abs(np.diff(q, 3, axis=1)).max(axis=(0, 1)) / step**3


def _coordinates(poses, goal):
    """Distances among the turning ones are small angles."""
    turning = {"pose": poses[:, :3, :3] / np.sqrt(2), "axis": poses[:, :3, 2], "position": 0 * poses[:, 0, 0]}
    return np.c_[poses[:, :3, 3], turning[goal].reshape(len(poses), -1)]


def dense_lines(corners, goal, spacing):
    """Coordinates along the lines, so close that the nearest of them tells the distance."""
    marks = _coordinates(corners, goal)
    counts = 1 + (1.6 * np.linalg.norm(np.diff(marks, axis=0), axis=1) / spacing).astype(int)
    shares = np.concatenate([[0], *(k + np.arange(1, n + 1) / n for k, n in enumerate(counts))])
    numbers = np.arange(len(corners))
    dense = np.column_stack([np.interp(shares, numbers, column) for column in marks.T])
    if goal == "pose":
        turns = Slerp(numbers, Rotation.from_matrix(corners[:, :3, :3]))(shares)
        dense[:, 3:] = turns.as_matrix().reshape(-1, 9) / np.sqrt(2)
    elif goal == "axis":
        line = np.minimum(shares.astype(int), len(corners) - 2)
        a, b, u = marks[line, 3:], marks[line + 1, 3:], (shares - line)[:, None]
        angle = np.maximum(2 * np.arcsin(np.linalg.norm(a - b, axis=1, keepdims=True) / 2), 1e-9)
        dense[:, 3:] = (np.sin((1 - u) * angle) * a + np.sin(u * angle) * b) / np.sin(angle)
    return dense


def off_the_lines(arm, q, corners, goal="pose", spacing=4e-5, per_radian=1.0):
    """Metres and radians, for each row of q."""
    scale = np.r_[1, 1, 1, np.full({"pose": 9, "axis": 3, "position": 1}[goal], per_radian)]
    lines, tool = dense_lines(corners, goal, spacing), _coordinates(arm.fk(q), goal)
    errors = tool - lines[KDTree(lines * scale, balanced_tree=False).query(tool * scale)[1]]
    return np.linalg.norm(errors[:, :3], axis=1), np.linalg.norm(errors[:, 3:], axis=1)


def tool_speeds(arm, motion):
    return np.array(
        [np.linalg.norm(arm.jacobian(q, "base")[3:] @ v) for q, v in zip(*motion[1:3], strict=True)]
    )


def assert_within_limits(arm, start, trajectory, limits=None):
    """What every trajectory promises a controller. Returns the run."""
    motion = run(trajectory)
    assert np.array_equal(trajectory.q[0], start) and trajectory.times[0] == 0
    assert np.all(np.diff(trajectory.times) > 1e-3)
    assert not np.any([trajectory.velocities[[0, -1]], trajectory.accelerations[[0, -1]]])
    known = np.nan_to_num([arm.speed_limits, arm.acceleration_limits], posinf=1)
    speeds, accelerations = known if limits is None else limits
    assert np.all(np.abs(motion.velocities) <= 1.01 * speeds)
    assert np.all(np.abs(motion.accelerations) <= 1.01 * accelerations)
    assert np.all(motion.q >= np.minimum(arm.lower, start) - 1e-9)
    assert np.all(motion.q <= np.maximum(arm.upper, start) + 1e-9)
    assert (trajectory.fraction == 1) == (trajectory.reason == "")
    return motion


def assert_sound(arm, start, waypoints, trajectory, goal="pose", tolerance=5e-4, turn=None, limits=None):
    """Every promise of plan_cartesian that needs no obstacle. Returns the run."""
    motion, turn = assert_within_limits(arm, start, trajectory, limits), turn or tolerance
    corners = np.array([reference_fk(arm, start), *waypoints])
    passed = int(trajectory.fraction * len(waypoints))
    shifts, turns = off_the_lines(
        arm, motion.q, corners[: passed + 2], goal, tolerance / 12, tolerance / turn
    )
    assert shifts.max() <= tolerance and turns.max() <= turn
    if trajectory.fraction == 1:
        assert_close(reference_fk(arm, trajectory.q[-1])[:3, 3], corners[-1][:3, 3], tolerance / 5)
    return motion


def shifted(T, offsets):
    """A pose for each offset, in the base's axes."""
    poses = np.tile(T, (len(offsets), 1, 1))
    poses[:, :3, 3] += offsets
    return poses


def circle(T, radius=0.1, count=1000):
    angles = np.linspace(0, 2 * np.pi, count + 1)[1:]
    return shifted(T, radius * np.c_[np.cos(angles) - 1, np.sin(angles), 0 * angles])


def square(T, side=0.1):
    return shifted(T, side * np.array([[-1, 0, 0], [-1, 1, 0], [0, 1, 0], [0, 0, 0]]))


def untidy_polyline(arm, start, rng, reach=0.25):
    """Poses near the start's, with near repeats, uneven steps, noise and reversals."""
    poses, q = [arm.fk(start)], np.array(start)
    for _ in range(rng.integers(2, 7)):
        kind = rng.choice(["far", "far", "near", "repeat", "back", "steps"])
        if kind == "repeat":
            poses.append(shifted(poses[-1], rng.normal(size=(1, 3)) * 10 ** rng.uniform(-10, -4))[0])
        elif kind == "back":
            poses.append(poses[max(len(poses) - 2, 0)])
        elif kind == "steps":
            shares = np.sort(rng.uniform(0, 1, (rng.integers(2, 60), 1)) ** 3, axis=0)
            line = shifted(poses[-1], shares * rng.normal(size=3) * reach / 10)
            line[:, :3, 3] = line[:, :3, 3].round(rng.choice([4, 6, 12]))
            poses += list(line)
        else:
            size = reach if kind == "far" else reach * 10 ** rng.uniform(-3, -1)
            q = np.clip(q + size * rng.uniform(-1, 1, arm.dof), arm.lower, arm.upper)
            poses.append(arm.fk(q))
    return np.array(poses[1:])
