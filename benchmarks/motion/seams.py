"""Seams that the torch must tilt to finish, beside the same seams with no clamp."""

import math
from functools import partial

import numpy as np

from benchmarks.motion.clamps import Seam, least_tilt, placed, random_seam
from benchmarks.motion.furniture import Board
from benchmarks.tables import figure, print_columns, ratio
from benchmarks.timing import milliseconds, peak_megabytes, require
from poe_kinematics.motion import arc

SEAMS = 100
CASES = {"ur5e": ("ur5e", False), "ur5e, free roll": ("ur5e", True), "panda": ("panda", False)}
LENGTH = 0.3


def round_the_base(seam: Seam, count: int) -> Seam:
    """An arc, with the same clamp in the middle of each length."""
    T_start = seam.arm.fk(seam.start)
    angle = LENGTH / math.hypot(*T_start[:2, 3])

    def turned(lengths: float) -> np.ndarray:
        return placed([0, 0, 0], [0, 0, lengths * angle])

    outwards = math.atan2(T_start[1, 3], T_start[0, 3])
    clamp = placed(T_start[:3, 3], [0, 0, outwards]) @ placed([0.04, 0, 0.08])
    clamps = [Board(np.array([0.1, 0.03, 0.01]), turned(k + 0.5) @ clamp) for k in range(count)]
    behind = count / 2 + seam.start[0] / angle  # so that the first joint is at zero halfway
    start = seam.start - np.eye(len(seam.start))[0] * behind * angle
    back = turned(-behind)
    waypoints = back @ arc(T_start, turned(count / 2) @ T_start, turned(count) @ T_start)
    return seam._replace(
        start=start, waypoints=waypoints, boxes=[Board(size, back @ T) for size, T in clamps]
    )


def scaling(seam: Seam) -> dict[str, str]:
    seam = seam._replace(tolerance=np.minimum(np.broadcast_to(seam.tolerance, 3) * 1.5, [0.5, 0.5, np.inf]))
    short, long = (partial(each.plan, each.checker()) for each in (round_the_base(seam, n) for n in (1, 10)))
    require(short(orientation_tolerance=1e-4).fraction < 1, "the clamp is not in the way")
    require(short().fraction == long().fraction == 1, f"the arcs: {long().reason}")
    short_ms, long_ms = milliseconds(short, long, rounds=11)
    return {
        "Ten times the length and the clamps: time": ratio(long_ms, short_ms, 12),
        "Memory": ratio(peak_megabytes(long), peak_megabytes(short), 12),
    }


def measure(name: str, rolls: bool) -> dict[str, str]:
    times, failures, missed = [], [], 0
    for seed in range(SEAMS):
        seam = random_seam(name, np.random.default_rng(seed), rolls)
        clamped, free = (partial(seam.plan, seam.checker(with_clamps)) for with_clamps in (True, False))
        if clamped(orientation_tolerance=1e-4).fraction == 1:
            continue
        require(free().fraction == 1, f"seam {seed} without its clamps")
        if (trajectory := clamped()).fraction == 1 and not trajectory.slowdowns:
            times.append(milliseconds(clamped, free, rounds=3))
        else:
            failures += milliseconds(clamped, rounds=1)
            missed += least_tilt(seam, seam.checker()) < math.inf
    ratios = np.divide(*np.transpose(times))
    return {
        "Finished at speed, of those with a known way": f"{len(times)} of {len(times) + missed}",
        "Planning": figure(np.median(times, axis=0)[0], "ms"),
        "÷ the seam with no clamp": ratio(np.median(ratios), 1, 20),
        "The same, 90th percentile": ratio(np.percentile(ratios, 90), 1),
        "Finding no way": figure(np.median(failures), "ms"),
    } | scaling(seam)


def main() -> None:
    print_columns("Tilting past clamps", {title: measure(*case) for title, case in CASES.items()})
