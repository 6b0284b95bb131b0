"""plan_cartesian beside toppra, which only times a joint path that it is given."""

from functools import partial

import numpy as np
import toppra

from benchmarks.tables import figure, print_columns, ratio
from benchmarks.timing import milliseconds, peak_megabytes, require
from poe_kinematics import Chain
from poe_kinematics.motion import Trajectory, follow_path, plan_cartesian

STARTS = {"ur5e": [0, -1.2, 1.6, -1.97, -1.57, 0], "panda": [0, -0.3, 0, -2.2, 0, 2, 0.8]}
LIMITS = [(1.0, 1.0), (1.0, 10.0)]  # speed and acceleration: first the one decides, and then the other


def shifted(T: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    poses = np.tile(T, (len(offsets), 1, 1))
    poses[:, :3, 3] += offsets
    return poses


def circles(turns: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi * turns, 1000 * turns + 1)[1:]
    return 0.1 * np.c_[np.cos(angles) - 1, np.sin(angles), 0 * angles]


SHAPES = {
    "line": np.array([[0, 0, -0.2]]),
    "circle": circles(1),
    "square": 0.1 * np.array([[-1, 0, 0], [-1, 1, 0], [0, 1, 0], [0, 0, 0]]),
}


def toppras_duration(q: np.ndarray, speed: float, acceleration: float, grid: int | None = None) -> float:
    """Of the cubic spline through the rows. With no grid, toppra chooses its own."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(q, axis=0), axis=1))]
    constraints = [
        toppra.constraint.JointVelocityConstraint(np.full(q.shape[1], speed)),
        toppra.constraint.JointAccelerationConstraint(np.full(q.shape[1], acceleration)),
    ]
    algorithm = toppra.algorithm.TOPPRA(
        constraints,
        toppra.SplineInterpolator(along, q),
        gridpoints=None if grid is None else np.linspace(0, along[-1], grid),
        parametrizer="ParametrizeConstAccel",
    )
    return algorithm.compute_trajectory(0, 0).duration


def evenly_spaced(trajectory: Trajectory, count: int) -> np.ndarray:
    """The joint path alone, with no trace of its timing."""
    t = np.linspace(0, trajectory.times[-1], 20 * count)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(trajectory.at(t), axis=0), axis=1))]
    return trajectory.at(np.interp(np.linspace(0, along[-1], count), along, t))


def duration(arm: Chain, start: list[float], shape: str) -> str:
    """The worse of the ratios to toppra's."""
    poses, durations = shifted(arm.fk(start), SHAPES[shape]), []
    for speed, acceleration in LIMITS:
        trajectory = plan_cartesian(arm, start, poses, speed_limits=speed, acceleration_limits=acceleration)
        require(trajectory.fraction == 1, f"{shape}: {trajectory.reason}")
        peer = toppras_duration(evenly_spaced(trajectory, 1000), speed, acceleration, grid=3000)
        durations.append((trajectory.times[-1], peer))
    return ratio(*max(durations, key=lambda pair: pair[0] / pair[1]), 1.1)


def costs(arm: Chain, start: list[float]) -> dict[str, str]:
    poses, more_poses = (shifted(arm.fk(start), circles(turns)) for turns in (1, 10))
    short, long = partial(plan_cartesian, arm, start, poses), partial(plan_cartesian, arm, start, more_poses)
    require(short().fraction == long().fraction == 1, "the circles")
    peer = partial(toppras_duration, follow_path(arm, poses, start).q, 1.0, 1.0)
    peer_ms, short_ms, long_ms = milliseconds(peer, short, long, rounds=21)
    return {
        "Planning a circle of 1,000 waypoints": figure(short_ms, "ms"),
        "÷ toppra only timing it": ratio(short_ms, peer_ms, 1),
        "Ten circles ÷ one: time": ratio(long_ms, short_ms, 12),
        "Memory": ratio(peak_megabytes(long), peak_megabytes(short), 12),
    }


def measure(name: str) -> dict[str, str]:
    arm, start = Chain.load(name), STARTS[name]
    durations = {f"The {shape}'s duration ÷ toppra's": duration(arm, start, shape) for shape in SHAPES}
    return durations | costs(arm, start)


def main() -> None:
    print_columns("`plan_cartesian`", {name: measure(name) for name in STARTS})
