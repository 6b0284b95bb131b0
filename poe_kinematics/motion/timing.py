"""When to be where on a path through joint space: from rest to rest, within speed and acceleration limits."""

from typing import NamedTuple

import numpy as np

from poe_kinematics.types import Array


class Timing(NamedTuple):
    times: Array
    velocities: Array
    accelerations: Array


def points_to_time(q: Array) -> Array:
    """Without repeated rows. Both ends are at rest, so a single step gets a point in its middle."""
    q = q[np.r_[True, np.abs(np.diff(q, axis=0)).max(axis=1) > 1e-9]]
    return np.linspace(q[0], q[1], 3) if len(q) == 2 else q


def durations_at(speed: float, poses: Array) -> Array:
    """How long each step between these poses takes, at this speed in m/s."""
    return np.linalg.norm(np.diff(poses[:, :3, 3], axis=0), axis=1) / speed


def time_path(q: Array, speeds: Array, accelerations: Array, least_durations: Array) -> Timing:
    """For the rows of `points_to_time`. Step i takes at least least_durations[i].

    With s the distance along the path and x = ṡ², q̇ = q' ṡ and q̈ = q' s̈ + q'' x. Bends may use half
    of the acceleration, which caps x. What is left limits how fast x may rise and fall.
    """
    if len(q) == 1:
        return Timing(np.zeros(1), np.zeros_like(q), np.zeros_like(q))
    steps = np.diff(q, axis=0)
    ds = np.linalg.norm(steps, axis=1)
    directions = steps / ds[:, None]
    tangents = _at_points(directions)
    bends = np.zeros_like(q)
    bends[1:-1] = np.abs(np.diff(directions, axis=0)) / _at_points(ds)[1:-1, None]

    step_caps = (ds / np.maximum(least_durations, (np.abs(steps) / speeds).max(axis=1))) ** 2
    x = np.minimum(np.r_[0, step_caps], np.r_[step_caps, 0])
    x = np.minimum(x, (0.5 * accelerations / np.maximum(bends, 1e-12)).min(axis=1))
    spare = accelerations - bends * x[:, None]
    gains = 2 * ds * (np.minimum(spare[:-1], spare[1:]) / np.maximum(np.abs(directions), 1e-12)).min(axis=1)
    climb = np.r_[0, np.cumsum(gains)]  # x[i] ≤ x[k] + |climb[i] - climb[k]|, for every k
    x = np.minimum(np.minimum.accumulate(x - climb) + climb, x)
    x = np.minimum(np.minimum.accumulate((x + climb)[::-1])[::-1] - climb, x)

    rates = np.sqrt(np.maximum(x, 0))
    durations = 2 * ds / (rates[:-1] + rates[1:])
    velocities = tangents * rates[:, None]
    changes = np.diff(velocities, axis=0) / durations[:, None]
    # A corner between uneven steps may overshoot.
    slower = np.sqrt(max(1, (np.abs(changes) / accelerations).max()))
    return Timing(
        np.r_[0, np.cumsum(durations)] * slower, velocities / slower, _at_points(changes) / slower**2
    )


def _at_points(per_step: Array) -> Array:
    padded = np.concatenate([per_step[:1], per_step, per_step[-1:]])
    return (padded[:-1] + padded[1:]) / 2
