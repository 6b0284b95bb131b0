"""Arms for the tests, each with Pinocchio's model of it as the independent reference."""

from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest
import yaml
from scipy.spatial.transform import Rotation

from poe_kinematics import Chain

CONFIGS = Path(__file__).parents[1] / "config"
SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the published robots are not beside this clone"
)
X, Y, Z = np.eye(3)


def pose(position=(0, 0, 0), rotation_vector=(0, 0, 0)):
    T = np.eye(4)
    T[:3, :3], T[:3, 3] = Rotation.from_rotvec(rotation_vector).as_matrix(), position
    return T


def configured(name):
    return Chain.from_yaml(CONFIGS / f"{name}.yaml")


def published(name):
    entry = yaml.safe_load((SHARED / "robots/index.yaml").read_text(encoding="utf-8"))[name]
    return Chain.from_urdf(SHARED / "robots" / entry["file"], entry["base"], entry["tip"])


def turning(axis, point=(0, 0, 0), pitch=0.0):
    axis = np.array(axis) / np.linalg.norm(axis)
    return np.r_[axis, np.cross(point, axis) + pitch * axis]


def sliding(direction):
    return np.r_[0, 0, 0, np.array(direction) / np.linalg.norm(direction)]


def planar(*lengths, limits=None):
    ends = np.cumsum([0, *lengths])
    return Chain.from_screws([turning(Z, x * X) for x in ends[:-1]], pose(ends[-1] * X), limits=limits)


def scan_of_planar_3r(point, count):
    """The self-motion of three unit links, for a point given as a complex number."""
    first = np.linspace(-np.pi, np.pi, count)
    rest = point * np.exp(-1j * first) - 1  # the target, seen from joint 2
    first, rest = first[abs(rest) <= 2], rest[abs(rest) <= 2]
    half = np.arccos(abs(rest) / 2)
    return np.vstack([np.c_[first, np.angle(rest) - sign * half, 2 * sign * half] for sign in (1, -1)])


def random_arm(layout, rng):
    """One letter a joint. R: any axis. P: any rail. H: any thread.

    m: an axis through the meeting point. p: one of the parallel axes. s: a rail across those.
    """
    centre, normal = rng.uniform(-0.5, 0.5, 3), rng.normal(size=3)
    make = {
        "R": lambda: turning(rng.normal(size=3), rng.uniform(-0.5, 0.5, 3)),
        "H": lambda: turning(rng.normal(size=3), rng.uniform(-0.5, 0.5, 3), 0.05),
        "P": lambda: sliding(rng.normal(size=3)),
        "m": lambda: turning(rng.normal(size=3), centre),
        "p": lambda: turning(normal * rng.choice([-1, 1]), rng.uniform(-0.5, 0.5, 3)),
        "s": lambda: sliding(np.cross(normal, rng.normal(size=3))),
    }
    limits = [(-0.5, 0.5) if kind in "Ps" else (-np.pi, np.pi) for kind in layout]
    home = pose(rng.uniform(-0.5, 0.5, 3), rng.normal(size=3))
    return Chain.from_screws([make[kind]() for kind in layout], home, limits=limits)


def bent(arm, deviation, rng):
    """The arm with every axis tilted and shifted a little, as a calibration would."""
    moves = [pin.exp6(deviation * rng.uniform(-1, 1, 6)).action for _ in arm.screws]
    screws = [np.roll(move @ np.roll(screw, 3), 3) for move, screw in zip(moves, arm.screws, strict=True)]
    return Chain.from_screws(screws, arm.home, limits=np.c_[arm.lower, arm.upper])


def sample(arm, rng, count=None):
    lower, upper = np.nan_to_num([arm.lower, arm.upper], neginf=-np.pi, posinf=np.pi)
    return rng.uniform(lower, upper, None if count is None else (count, arm.dof))


def reference_fk(arm, q):
    """Pinocchio's exponentials, which take (v, ω)."""
    T = pin.SE3.Identity()
    for screw, value in zip(arm.screws, q, strict=True):
        T = T * pin.exp6(np.roll(screw, 3) * value)
    return T.homogeneous @ arm.home


def reaches(arm, q, target, goal="pose", tolerance=1e-9):
    columns = {"pose": [0, 1, 2, 3], "axis": [2, 3], "position": [3]}[goal]
    is_legal = np.all((arm.lower <= q) & (q <= arm.upper))
    return is_legal and np.abs(reference_fk(arm, q) - target)[:, columns].max() < tolerance


def apart(rows, q):
    """How far each row is from q, whole turns aside."""
    return np.abs((np.reshape(rows, (-1, len(q))) - q + np.pi) % (2 * np.pi) - np.pi).max(axis=1)


def assert_close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def assert_complete(arm, q, seed=None, goal="pose", tolerance=1e-9, **options):
    """ik_all gives distinct true solutions, nearest first, with q among them; and ik gives the first."""
    target = reference_fk(arm, q)
    seed = np.clip(0, arm.lower, arm.upper) if seed is None else seed
    rows = arm.ik_all(target, seed, goal, **options)
    assert all(reaches(arm, row, target, goal, tolerance) for row in rows)
    assert all((apart(rows, row) < 1e-7).sum() == 1 for row in rows)
    assert apart(rows, q).min(initial=1) < 1e-5, f"{q.tolist()} is missing"
    distances = np.linalg.norm(rows - seed, axis=1)
    assert np.all(np.diff(distances) > -1e-12)
    assert_close(np.linalg.norm(arm.ik(target, seed, goal, **options).q - seed), distances[0], 1e-6)
    return rows


BODY = """<collision><geometry><sphere radius="0.01"/></geometry></collision>
<visual><geometry><box size="1 1 1"/></geometry></visual>
<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>"""


def random_tree_urdf(rng, count=12):
    """The first joint moves, and each link hangs from any earlier one."""
    parts = [f'<link name="link{index}">{BODY}</link>' for index in range(count)]
    for index in range(1, count):
        kind = "revolute" if index == 1 else rng.choice(["revolute", "prismatic", "fixed"])
        xyz, rpy, axis = (" ".join(map(str, row)) for row in rng.uniform(-1, 1, (3, 3)))
        parts.append(
            f'<joint name="joint{index}" type="{kind}"><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
            f'<parent link="link{rng.integers(index)}"/><child link="link{index}"/>'
            '<limit lower="-2" upper="2" effort="1" velocity="1"/></joint>'
        )
    return f'<robot name="tree">{"".join(parts)}</robot>'
