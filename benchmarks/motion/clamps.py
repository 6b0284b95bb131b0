"""Seeded random seams with clamps in the torch's way, and a dense search that says which can be followed."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation, distance_transform_edt, minimum_filter
from scipy.spatial.transform import Rotation

from benchmarks.motion.furniture import Board
from poe_kinematics import Chain
from poe_kinematics.lie import exp
from poe_kinematics.motion import Attached, Scene, Shape, Trajectory, plan_cartesian
from poe_kinematics.types import Accept, Array

STARTS = {  # with the flange pointing down
    "ur5e": [-0.3, -1.4, 1.5, -1.67, -1.57, 0],
    "kuka_kr6_r900": [-0.3, -1.3, 1.5, 0, 1.37, 0],
    "panda": [-0.3, 0.15, 0, -1.5, 0, 1.65, 0.8],
}
RADIUS, WIRE, BODY, NECK = 0.01, 0.02, 0.12, 0.1  # of the torch, in metres


class Seam(NamedTuple):
    arm: Chain  # whose tip is the end of the wire
    bare: Chain  # without the torch
    start: Array
    waypoints: Array
    torch: Attached
    boxes: list[Board]  # the plate, and then the clamps
    tolerance: float | list[float]
    speed: float

    def checker(self, with_clamps: bool = True) -> Accept:
        scene = Scene(self.bare)
        for number, box in enumerate(self.boxes if with_clamps else self.boxes[:1]):
            scene.add(f"clamp {number}" if number else "plate", Shape.box(*box))
        return scene.checker([self.torch])

    def plan(self, checker: Accept, **keywords: object) -> Trajectory:
        keywords = {"tool_speed": self.speed, "orientation_tolerance": self.tolerance} | keywords
        return plan_cartesian(self.arm, self.start, self.waypoints, accept=checker, **keywords)


def placed(position: Array, turn: Array = (0, 0, 0)) -> Array:
    T = exp([*turn, 0, 0, 0])
    T[:3, 3] = position
    return T


def with_torch(bare: Chain, bend: float) -> tuple[Chain, Attached]:
    """Its body stands straight on the flange, and its neck is bent by this angle."""
    T_flange_neck = placed([0, 0, BODY], [0, bend, 0])
    shapes = [
        Shape.capsule(2 * RADIUS, BODY - 0.04, placed([0, 0, BODY / 2])),
        Shape.capsule(RADIUS, NECK, T_flange_neck @ placed([0, 0, NECK / 2])),
    ]
    torch = Attached("torch", bare.tip_frame, shapes, bare.link_names[-4:])
    return bare.with_tool(T_flange_neck @ placed([0, 0, NECK + WIRE])), torch


def random_clamp(rng: np.random.Generator, point: Array, heading: Array) -> Board:
    """A finger that reaches over the seam from one side, as far as the torch's axis or a little more."""
    side = rng.choice([-1, 1]) * np.cross([0, 0, 1], heading)
    height, size = rng.uniform(0.04, 0.18), rng.uniform([0.01, 0.08, 0.005], [0.08, 0.12, 0.03])
    overhang = rng.uniform(-0.008, 0.22 * height)
    yaw = math.atan2(heading[1], heading[0]) + rng.uniform(-0.3, 0.3)
    return Board(size, placed(point + side * (size[1] / 2 - overhang) + [0, 0, height], [0, 0, yaw]))


def random_seam(name: str, rng: np.random.Generator, rolls: bool, length: float = 0.3) -> Seam:
    """A straight one on a plate, with one to three clamps. If the torch `rolls`, its neck is bent."""
    arm, torch = with_torch(bare := Chain.load(name), rng.uniform(0.3, 0.7) if rolls else 0.0)
    angle = rng.uniform(1.4, 2.0) * np.sign(-(origin := bare.fk(STARTS[name])[:3, 3])[1])
    heading, origin = np.array([math.cos(angle), math.sin(angle), 0]), origin - [0, 0, 0.25]
    T_start = placed(origin, [0, 0, rng.uniform(-0.5, 0.5)]) @ placed([0, 0, 0], [math.pi, 0, 0])
    start = arm.ik(T_start, STARTS[name]).q
    T_end = placed(length * heading) @ arm.fk(start)
    plate = Board(
        np.array([length + 0.1, 0.2, 0.01]),
        placed(origin + length / 2 * heading - [0, 0, 0.007], [0, 0, angle]),
    )
    points = origin + length * rng.uniform(0.25, 0.9, (rng.integers(1, 4), 1)) * heading
    tilt = math.radians(rng.uniform(15, 30))
    tolerance = [tilt, tilt, math.inf] if rolls else [[tilt, tilt, 1e-3], tilt][rng.integers(2)]
    clamps = [random_clamp(rng, point, heading) for point in points]
    return Seam(arm, bare, start, T_end[None], torch, [plate, *clamps], tolerance, rng.uniform(0.005, 0.03))


def least_tilt(seam: Seam, checker: Accept, cells: int = 12, rolls: int = 24, step: float = 3e-3) -> float:
    """The least tilt with which a grid of tilts and rolls follows the seam, cell by cell; or infinity.

    It shares only `ik` and the check of single configurations with the planner.
    """
    limits = np.broadcast_to(seam.tolerance, 3)
    tilts = np.linspace(-limits[0], limits[0], 2 * cells + 1)
    roll = np.linspace(-math.pi, math.pi, rolls + 1) if limits[2] == math.inf else np.zeros(1)
    x, y, z = np.meshgrid(tilts, tilts, roll, indexing="ij")
    turns = Rotation.from_rotvec(np.c_[x.ravel(), y.ravel(), 0 * z.ravel()]) * Rotation.from_euler(
        "z", z.reshape(-1, 1)
    )
    sizes, offsets = np.hypot(x, y), turns.as_matrix().reshape(*x.shape, 3, 3)
    is_allowed = sizes <= (limits[0] if np.isscalar(seam.tolerance) else math.inf)
    T, end = seam.arm.fk(seam.start), seam.waypoints[-1, :3, 3]
    needed, rows = np.full(x.shape, np.inf), np.tile(seam.start, (*x.shape, 1))
    needed[cells, cells, len(roll) // 2] = 0
    for point in np.linspace(T[:3, 3], end, round(np.linalg.norm(end - T[:3, 3]) / step) + 1)[1:]:
        is_near = binary_dilation(needed < np.inf, np.ones((3, 3, 3))) & is_allowed
        nearest = tuple(distance_transform_edt(needed == np.inf, return_indices=True)[1])
        targets, seeds = np.tile(placed(point), (is_near.sum(), 1, 1)), rows[nearest][is_near]
        targets[:, :3, :3] = T[:3, :3] @ offsets[is_near]
        found = seam.arm.ik_batch(targets, seeds, threads=1, method="newton", explain=False)
        is_free = found.success & (np.abs(found.q - seeds).max(axis=1) < 0.5)
        is_free[is_free] = [bool(checker(q)) for q in found.q[is_free]]
        rows[is_near], is_near[is_near] = found.q, is_free
        needed = np.where(is_near, np.maximum(minimum_filter(needed, 3), sizes), np.inf)
        if not is_near.any():
            break
    return float(needed.min())
