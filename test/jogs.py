"""What is promised of a jog, judged with Pinocchio."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
import pytest

from arms import configured, reference_fk, sample
from poe_kinematics import Chain
from poe_kinematics.motion import joint_velocity

PERIOD = 0.01
ROWS = {"pose": [0, 1, 2, 3, 4, 5], "axis": [0, 1, 3, 4, 5], "position": [3, 4, 5]}
OVER_THE_TABLE = np.array([0, -1.2, 1.6, -1.97, -1.57, 0])  # of a UR5e, with its tool pointing down
each_arm_and_goal = pytest.mark.parametrize(
    ("name", "goal"),
    [
        ("five joints", "axis"),
        ("five joints", "position"),
        ("ur5e", "pose"),
        ("kuka_kr6_r900", "pose"),
        ("kuka_kr6_r900", "axis"),
        ("panda", "pose"),
        ("panda", "position"),
    ],
)


def jog_arm(name):
    if name != "five joints":
        return configured(name)
    six = configured("kuka_kr6_r900")
    return Chain.from_screws(six.screws[:5], six.home, limits=np.c_[six.lower, six.upper][:5])


class Run(NamedTuple):
    q: np.ndarray  # before each command, and after the last
    velocities: np.ndarray


def hold(arm, q, twist, seconds, goal="pose"):
    """An ideal arm obeys joint_velocity."""
    rows, velocities = [np.array(q, float)], []
    for _ in range(round(seconds / PERIOD)):
        velocities.append(
            joint_velocity(arm, rows[-1], twist, "base", speed_limits=1, horizon=0.1, goal=goal)
        )
        rows.append(rows[-1] + PERIOD * velocities[-1])
    return Run(np.array(rows), np.array(velocities))


def tip_twist(arm, q, velocity):
    """In the "base" frame."""
    before, after = (reference_fk(arm, q + side * 1e-6 * velocity) for side in (-1, 1))
    return np.r_[pin.log3(after[:3, :3] @ before[:3, :3].T), after[:3, 3] - before[:3, 3]] / 2e-6


def random_jog(arm, goal, rng):
    """A start away from singularities, and a twist of up to 0.4 m/s or rad/s: straight, turning, or both."""
    q = max(sample(arm, rng, 3), key=lambda q: np.linalg.svd(arm.jacobian(q, "body")[ROWS[goal]])[1][-1])
    twist = rng.normal(size=(2, 3)) * (
        [[0], [1]] if goal == "position" else rng.choice([[[0], [1]], [[1], [1]], [[1], [0]]])
    )
    return q, twist.ravel() * rng.uniform(0.1, 0.4) / np.linalg.norm(twist)


def along_and_off(arm, rows, twist, goal="pose"):
    """For every tenth row, the twist's seconds that it has come, and its distance from there in m and rad."""
    start, seconds, found = reference_fk(arm, rows[0]), 0.0, []
    w, v = np.reshape(twist, (2, 3))
    for q in rows[::10]:
        T = reference_fk(arm, q)
        for _ in range(4):
            R = pin.exp3(seconds * w) @ start[:3, :3]
            turn, spin = pin.log3(T[:3, :3] @ R.T), w
            if goal != "pose":
                turn, spin = np.cross(R[:, 2], T[:3, 2]), w - (w @ R[:, 2]) * R[:, 2]
            weight = np.repeat([goal != "position", 1], 3)
            error, way = weight * np.r_[turn, T[:3, 3] - start[:3, 3] - seconds * v], weight * np.r_[spin, v]
            seconds += error @ way / (way @ way)
        found.append((seconds, np.linalg.norm(error)))
    return np.array(found).T


def shakes(velocities):
    """How often, at most, a joint's command jumps by 1 mrad/s or more, and the very next one jumps back."""
    changes = np.diff(velocities, axis=0)
    changes[np.abs(changes) < 1e-3] = 0
    return int((changes[1:] * changes[:-1] < 0).sum(axis=0).max())


def overstep(arm, rows):
    return max((rows - arm.upper).max(), (arm.lower - rows).max())
