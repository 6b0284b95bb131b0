"""Which axes meet, and which are parallel."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from poe_kinematics.ik.anatomy import Anatomy
from poe_kinematics.kernels.arguments import Group
from poe_kinematics.model.lines import Line
from poe_kinematics.model.poses import cross

# Deviations, in radians and arm lengths.
EXACTLY = 1e-8
NEARLY = 2e-2


def _length(vector: np.ndarray) -> float:
    return math.hypot(*vector.tolist())


def off_planar(lines: Sequence[Line]) -> float:
    """How far the joints are from moving in one plane: turning axes normal to it, rails within it."""
    turning = [line for line in lines if not line.slides]
    if not turning:
        return math.inf
    normal = turning[-1].direction
    return max(
        abs(float(line.direction @ normal)) if line.slides else _length(cross(line.direction, normal))
        for line in lines
    )


def off_meeting(lines: Sequence[Line], size: float) -> float:
    """How far the axes are from passing through one point."""
    last, before = lines[-1], lines[-2]
    normal = cross(last.direction, before.direction)
    if any(line.slides for line in lines) or _length(normal) < NEARLY:
        return math.inf
    along = cross(before.point - last.point, before.direction) @ normal / (normal @ normal)
    centre = last.point + along * last.direction
    return max(_length(cross(line.direction, centre - line.point)) for line in lines) / size


def groups_in(lines: Sequence[Line], size: float) -> list[tuple[Group, float]]:
    """The groups that leave at most three other joints, with their deviations. The best comes first."""
    if len(lines) <= 3 and all(line.slides for line in lines):
        return [(Group(), 0.0)]
    found = []
    for count in range(min(3, len(lines)), max(len(lines) - 4, 0), -1):
        for first in reversed(range(len(lines) - count + 1)):
            members = lines[first : first + count]
            found.append((Group(first, count, planar=True), off_planar(members)))
            if count > 1:
                found.append((Group(first, count), off_meeting(members, size)))
            if count == 3 and all(line.slides for line in members):
                found.append((Group(first, count), 0.0))
    near = [(group, deviation) for group, deviation in found if deviation < NEARLY]
    return sorted(near, key=lambda entry: max(entry[1], EXACTLY))


def is_srs(lines: Sequence[Line], size: float) -> bool:
    """Spherical, revolute, spherical."""
    return len(lines) == 7 and max(off_meeting(lines[:3], size), off_meeting(lines[4:], size)) < NEARLY


def has_right_angles(lines: Sequence[Line]) -> bool:
    """Between each axis and the next, unless they are parallel."""
    cosines = [abs(float(a.direction @ b.direction)) for a, b in itertools.pairwise(lines)]
    return all(min(cosine, 1 - cosine) < NEARLY for cosine in cosines)


def family_of(anatomy: Anatomy) -> str:
    lines, count = anatomy.lines, len(anatomy.lines)
    letters = "".join("P" if line.slides else "H" if line.pitch else "R" for line in lines)
    name = f"{count}R" if set(letters) == {"R"} else letters
    mimics = ["with a mimic joint"] if count > anatomy.postures.shape[1] else []
    if count > 1 and "H" not in letters and off_planar(lines) < EXACTLY:
        return ", ".join([f"planar {name}", *mimics])

    traits: list[str] = []
    for first in range(count - 2):
        if (deviation := off_meeting(lines[first : first + 3], anatomy.size)) < NEARLY:
            nearly = "nearly " * (deviation > EXACTLY)
            if first in (0, count - 3):
                traits.insert(0, f"{nearly}spherical {'wrist' if first == count - 3 else 'shoulder'}")
            else:
                traits.append(f"{_axes(first, first + 3)} {nearly}meet")
    first = 0
    for end in range(1, count + 1):  # each longest run of parallel axes
        if end == count or _off_parallel(lines[first : end + 1]) >= NEARLY:
            if end - first > 1:
                traits.append(
                    f"{_axes(first, end)} {'nearly ' * (_off_parallel(lines[first:end]) > EXACTLY)}parallel"
                )
            first = end
    return ", ".join([f"spatial {name}" if name == "3R" else name, *traits, *mimics])


def _off_parallel(lines: Sequence[Line]) -> float:
    return max(_length(cross(line.direction, lines[0].direction)) for line in lines)


def _axes(first: int, end: int) -> str:
    return f"axes {', '.join(str(number) for number in range(first + 1, end))} and {end}"
